"""The list of methods. A new one needs its line here, and nothing else outside its own folder."""

import functools

import numpy as np

from .._methods import (
    bessel,
    closed_form,
    contour,
    determinant,
    jack,
    laplace,
    permutations,
    pfaffian,
    recurrence,
)
from .._methods.face import Kind, Method
from .._methods.recurrence import continuation

CLOSED_FORM = closed_form.ClosedForm()

#: Those whose forecast for a batch is itself costly come last, so that they know what they must beat.
METHODS: tuple[Method, ...] = (
    CLOSED_FORM,
    recurrence.Recurrence(),
    continuation.Continuation(),
    contour.Contour(),
    bessel.Bessel(),
    permutations.Permutations(),
    determinant.Determinant(),
    laplace.Laplace(),
    pfaffian.Pfaffian(),
    jack.Jack(),
)

#: The status of a row that a method has solved.
MARKS = {method: mark for mark, method in enumerate(METHODS, 1)}
#: By the status of a row.
NAMES = np.array(["none", *(method.name for method in METHODS)])
IS_EXACT = np.array([False, *(method.is_exact for method in METHODS)])
OPTIONS = tuple(dict.fromkeys(method.option for method in METHODS))


@functools.lru_cache(256)
def selected(option: str, kind: Kind, gradient: bool = False) -> tuple[Method, ...]:
    """The methods that ``method=option`` allows for this kind of series. Inside the package, any name is an option."""
    return tuple(
        method
        for method in METHODS
        if (method.is_exact if option == "auto" else option in (method.option, method.name))
        and (method.gives_gradient or not gradient)
        and (method.sees_partitions or not kind.is_confined)
        and not method.obstacle(kind)
    )


def is_exact(option: str) -> bool:
    return all(method.is_exact for method in METHODS if method.option == option != "auto")


def check(option: str, kind: Kind) -> None:
    """Raise ValueError if a method was asked for that is not for this kind of series."""
    for method in METHODS:
        if method.name == option and (obstacle := method.obstacle(kind)):
            raise ValueError(f'method="{option}" {obstacle}')
