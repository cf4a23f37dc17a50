"""Jack recursion on the rows of a batch, one in each vector lane: what series and single polynomials share."""

import math
from typing import NamedTuple

import numpy as np

from ..._numbers.arithmetic import Compiled, compiled
from ..._numbers.limits import Budget, current
from ..._series.series import Series
from ..face import Effort
from ..lanes import NOTES
from ..task import Parameter
from . import batch_kernel
from .single import Recursion

MOST_VARIABLES = 200
_WIDE, _NARROW = 32, 8
#: Whether a sum is finite, whether its tail is geometric, and its tolerance and noise.
Stops = tuple[bool, bool, float, float]


class Survey(NamedTuple):
    values: np.ndarray  # by row, argument, and rising modulus
    facts: np.ndarray  # with the columns of `batch_kernel.survey`
    parameters: np.ndarray  # upper and then lower; with a first axis by row, if they differ by row

    @classmethod
    def of(
        cls,
        arguments: list[np.ndarray],
        upper: tuple[Parameter, ...],
        lower: tuple[Parameter, ...],
        k: float,
        most: float,
    ) -> "Survey":
        count, n = arguments[0].shape
        values = np.concatenate(arguments, axis=1).reshape(count, len(arguments), n)
        facts, given = np.empty((count, batch_kernel.MODULI + n)), upper + lower
        is_by_row = np.ndarray in map(type, given)
        parameters = np.array(
            np.transpose(np.broadcast_arrays(*given)) if is_by_row else given, values.dtype, order="C"
        )
        sizes = *values.shape, len(upper), len(lower), int(is_by_row)
        compiled(1, values.dtype == complex).run(
            batch_kernel.survey, (values, facts, parameters.ravel()), sizes, k, most
        )
        return cls(values, facts, parameters)


def arithmetic_for(words: int, is_complex: bool, count: int, effort: Effort) -> Compiled:
    """The widest vector that so many rows fill, and that the memory allows."""
    width = 1 if count == 1 else _WIDE if count > 2 * _NARROW and words == 1 and not is_complex else _NARROW
    each, room = (
        2 * effort.numbers * compiled(words, is_complex).item_bytes,
        current.get().memory - effort.table_bytes,
    )
    while width > 1 and each * width > room:
        width = _NARROW if width > _NARROW else 1
    return compiled(words, is_complex, width)


class Vectors:
    """The storage of one sum in each lane. With `recorded`, it keeps so many terms."""

    def __init__(
        self,
        survey: Survey,
        series: Series,
        kind: int,
        arithmetic: Compiled,
        last: int | None,
        recorded: int = 0,
    ) -> None:
        self.survey, self.arithmetic, self.recursion = (
            survey,
            arithmetic,
            Recursion(series, kind, arithmetic, last),
        )
        self.variables, self.radius, self.sums, self.block = map(arithmetic.zeros, (kind * series.n, 2, 1, 1))
        self.terms, self.exponents = arithmetic.zeros(recorded), arithmetic.sizes.zeros(recorded)
        self.notes, self.sizes = arithmetic.sizes.zeros(NOTES), (survey.values.shape[1], kind, series.n)
        self._split = len(series.shape), survey.parameters.shape[-1], float(series.alpha)
        if survey.parameters.ndim == 2:
            self.recursion.part_parameters(arithmetic)

    def sum(
        self,
        chosen: np.ndarray,
        is_bound: bool,
        window: int,
        degree: float,
        stops: Stops,
        most_work: float = math.inf,
    ) -> None:
        arithmetic, budget = self.arithmetic, Budget()
        values, facts, parameters = self.survey
        if parameters.ndim == 2:
            loaded = parameters, chosen, *self.recursion.parameters[1:]
            arithmetic.run(batch_kernel.load_parameters, loaded, len(chosen), *self._split)
        arrays = values, facts, chosen, self.variables, self.radius, self.sums, self.notes
        arithmetic.run(batch_kernel.begin, arrays, len(chosen), self.sizes, stops, is_bound)
        budget.work = min(budget.work, most_work) * arithmetic.cost / arithmetic.scalar.cost
        running = self.sums, self.block.copy(), self.notes, self.terms, self.exponents, self.radius
        self.recursion.run(self.variables, running, window, degree, budget)
