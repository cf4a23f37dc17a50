"""The functions as a framework for automatic differentiation wants them: arrays in, and the slopes it asks for out."""

import inspect
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from .._methods import rows
from ..spectrum import Spectrum
from . import parameter_gradient, report, tabulation
from .annotations import OnError, Real
from .call import Call, Options

SECOND_DERIVATIVE = (
    "hypergeom_matrix gives first derivatives only; for a second derivative, take differences of the first"
)
_SINGLE_RTOL = 1e-9  # for results in float32


class Function(NamedTuple):
    """A real function of arrays that share the shape of a batch, each followed by `ranks` axes of its own."""

    ranks: tuple[int, ...]
    #: From arrays of doubles, the inputs whose slopes are wanted, and whether float32 will do: the value, and those.
    evaluate: Callable[[Sequence[np.ndarray], Sequence[int], bool], list[np.ndarray]]

    def shapes(self, given: Sequence[Sequence[int]]) -> list[tuple[int, ...]]:
        """To which inputs of the given shapes broadcast."""
        cuts = [(tuple(shape), len(shape) - rank) for shape, rank in zip(given, self.ranks, strict=True)]
        try:
            batch = np.broadcast_shapes(*(shape[:cut] for shape, cut in cuts))
        except ValueError:
            raise ValueError(
                f"the parameters and the batch, of shapes {', '.join(str(shape[:cut]) for shape, cut in cuts)}, "
                "do not broadcast together; the last axis of x holds the eigenvalues"
            ) from None
        return [batch + shape[cut:] for shape, cut in cuts]


def log_hypergeometric(p: int, alpha: Real, on_error: OnError) -> Function:
    """log pF1, of the parameters and then the eigenvalues."""
    options = Options(alpha, on_error=on_error).checked()

    def evaluate(inputs: Sequence[np.ndarray], wanted: Sequence[int], is_single: bool) -> list[np.ndarray]:
        *given, x = inputs
        parameters = [v.item(0) if v.size and (v == v.item(0)).all() else v for v in given]  # which is faster
        changed = options._replace(gradient=p + 1 in wanted, rtol=_SINGLE_RTOL if is_single else options.rtol)
        call = Call(parameters[:p], parameters[p:], Spectrum(x), None, changed)
        table = tabulation.tabulate(call, [rows.LOG_ABS, rows.SIGN])
        by_parameter = parameter_gradient.of(call, table, [j for j in wanted if j <= p]).real
        logs = np.asarray(report.logarithms(call, table))
        by_parameter[list(table.failures)] = table.gradient[list(table.failures)] = math.nan
        slopes = [column.reshape(call.shape) for column in by_parameter.T]
        return [logs, *slopes, *([table.gradient.reshape(x.shape)] if changed.gradient else [])]

    return Function((0,) * (p + 1) + (1,), evaluate)


def of_matrices(
    with_gradient: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    shape: Sequence[int],
    is_square: bool,
) -> Function:
    """For a stack of that shape, which is checked now: in a compiled function an error would be hard to read."""
    if len(shape) < 2 or (is_square and not 0 < shape[-1] == shape[-2]):
        kind = "square matrix" if is_square else "matrix"
        raise ValueError(
            f"the parameter must be a {kind} or a stack of them, but its shape is {tuple(shape)}"
        )
    with_gradient(np.zeros(shape[-2:]))

    def evaluate(inputs: Sequence[np.ndarray], wanted: Sequence[int], is_single: bool) -> list[np.ndarray]:
        return [np.asarray(found) for found in with_gradient(inputs[0])][: 1 + len(wanted)]

    return Function((2,), evaluate)


_F = TypeVar("_F", bound=Callable[..., object])

_HYPERGEOMETRIC = """Parameters
----------
{} : array_like
    Real. Parameters broadcast against the shape of the batch.
x : array_like of shape (..., n)
    Real eigenvalues, along the last axis.
alpha : float, default 2
    The Jack parameter: a plain number, in which there is no derivative.
on_error : {{"raise", "nan"}}, default "raise"
    With ``"nan"``, an element that would raise becomes NaN, as do its derivatives, under one warning."""
_PARAMETERS = {
    "log_hyp0f1": _HYPERGEOMETRIC.format("c"),
    "log_hyp1f1": _HYPERGEOMETRIC.format("a, c"),
    "log_hyp2f1": _HYPERGEOMETRIC.format("a, b, c"),
    "bingham_log_normalizer": """Parameters
----------
A : array_like
    A real n×n matrix, of which the symmetric part counts; its diagonal; or a stack of shape (..., n, n).""",
    "matrix_fisher_log_normalizer": """Parameters
----------
F : array_like of shape (..., n, k)
    A real matrix with n ≥ k, or a stack of them.
rotations : bool, default False
    Take the law on SO(3), the 3×3 rotations.""",
}


def documented(function: _F) -> _F:
    """Put the sections that the frameworks share before the examples."""
    if function.__doc__:
        shared = (
            f"{_PARAMETERS[function.__name__]}\n\nReturns\n-------\narray\n    In the shape of the batch."
        )
        function.__doc__ = inspect.cleandoc(function.__doc__).replace("Examples", f"{shared}\n\nExamples")
    return function
