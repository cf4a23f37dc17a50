"""Pure: from a series, every way to evaluate it. Each form of it is shown to each method."""

from .._methods.face import Kind, Method, Plan, Request
from .._series import forms
from .._series.series import Series
from .methods import CLOSED_FORM, selected


def plans(series: Series, option: str, request: Request, most_rows: float) -> list[tuple[Method, Plan]]:
    """For a gradient, only those that give it along with the value. Raises ValueError where the series diverges."""
    if option == "auto":
        series = forms.without_common_parameters(series)
    forms.check_domain(series)
    closed = forms.closed_form(series) if option == "auto" else None
    candidates = [closed] if closed else forms.forms(series)
    found = []
    for form in candidates:
        inner = form.series
        if (request.gradient and form.chain is None) or inner.height > most_rows:
            continue
        if not inner.shape:  # with two arguments a value of 1 can still have a slope
            return [] if request.gradient and inner.y is not None else [(CLOSED_FORM, Plan(form, request))]
        for method in selected(option, Kind.of(inner), request.gradient):
            if (method.gives_terms or not request.terms) and (
                plan := method.plan(form, request, form is candidates[0])
            ):
                found.append((method, plan))
    return found
