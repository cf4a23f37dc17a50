"""Any pFq, of one or two arguments, by Jack recursion: the storage and the pacing around its kernel."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..._numbers.arithmetic import Arithmetic, Compiled, compiled
from ..._numbers.cache import cached
from ..._numbers.exact import Exact, norm
from ..._numbers.limits import SLICE, Budget
from ..._series.series import Series
from ..face import Effort, Request, Sum
from ..tally import NEVER, new_gauge, read_sum, read_terms
from . import ranking
from .kernel import IDENTITY, ONE_ARGUMENT, TWO_ARGUMENTS, Sizes, advance, fill_tables, list_all_strips

_UNDERFLOW = Fraction(1, 10**270)
_MOST_LISTED = 4e6  # strips; their lists take about 3 bytes each


def arguments_of(series: Series) -> int:
    if series.y is not None:
        return TWO_ARGUMENTS
    return IDENTITY if len(series.x) == 1 else ONE_ARGUMENT


@functools.lru_cache(256)
def cost_of(shape: tuple[int, ...], n: int, arguments: int, degree: float) -> Effort:
    if not degree < 1e9:
        return Effort(math.inf, math.inf, math.inf)
    degree = max(1, math.ceil(degree))
    shape = ranking.clipped(shape, degree)
    partitions, strips, visits = ranking.measure(shape, degree, n)
    work = partitions * (25 + 5 * len(shape)) + 20 * len(shape) * degree
    if arguments != IDENTITY:
        work += strips + arguments * visits / 2
    held = partitions * (arguments * n + 2) + (4 * len(shape) + arguments * n) * degree
    return Effort(work, held, ranking.table_bytes(shape, degree) + 8 * partitions)


def cost(series: Series, degree: float) -> Effort:
    return cost_of(series.shape, series.n, arguments_of(series), degree)


@functools.lru_cache(32)
def _parameters(series: Series, arithmetic: Arithmetic) -> tuple[Any, ...]:
    """Each row's parameters as a whole number and a small rest, so that adding a column never cancels."""
    shifted = [a - i * series.k for i in range(len(series.shape)) for a in series.upper + series.lower]
    whole: list[Any] = [round(a.real) for a in shifted]
    rest = [a - w for a, w in zip(shifted, whole, strict=True)]
    return tuple(map(arithmetic.array, ([series.k, series.n * series.k], whole, rest)))


@functools.lru_cache(8)
def _scalars(arithmetic: Arithmetic) -> Any:
    return arithmetic.sizes.array([0, _UNDERFLOW * arithmetic.bounded])


@functools.lru_cache(64)
def _most_strips(rows: int, degree: int) -> int:
    """A bound on ∏ (d_j + 1) subject to Σ j d_j ≤ degree, from the inequality of means."""
    bounds = (j * math.log(degree / j + (j + 1) / 2) - math.lgamma(j + 1) for j in range(1, rows + 1))
    return int(math.exp(min(50, max(bounds)))) + 2


class _Strips(NamedTuple):
    """See `kernel._list_strips`. The last two are its scratch."""

    ranks: Any
    weights: Any
    cells: Any
    omega: Any

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self)


def _room_for_strips(scalar: Arithmetic, length: int, tails: int, stride: int) -> _Strips:
    ranks, cells = (scalar.indices(np.zeros(count, np.int64)) for count in (length, tails))
    return _Strips(ranks, scalar.zeros(length), cells, scalar.zeros(stride))


@cached
def _listed_strips(shape: tuple[int, ...], degree: int, n: int, k: Fraction) -> _Strips:
    scalar, table, rows, stride = compiled(), ranking.build(shape, degree), len(shape), degree + 1
    length = table.partitions + int(ranking.measure(shape, degree, n)[1]) + 1
    strips, sizes = (
        _room_for_strips(scalar, length, len(table.base), stride),
        Sizes(ONE_ARGUMENT, 0, rows, stride),
    )
    tables, nothing = tuple(scalar.zeros(rows * stride) for _ in range(4)), (scalar.zeros(0),) * 3
    scalar.run(fill_tables, tables, (scalar.array([k]),), nothing, tuple(sizes))
    index = (*table[:4], np.array(shape), np.zeros(rows + 2, np.int64))
    at, to = scalar.run(list_all_strips, index, tables, tuple(strips), tuple(sizes._replace(n=n)))
    return _Strips(strips.ranks[:at].copy(), strips.weights[:to].copy(), strips.cells[:0].copy(), nothing[0])


class Recursion:
    """The tables of Jack recursion for one set of parameters, to be run on one argument in each lane."""

    def __init__(self, series: Series, arguments: int, arithmetic: Arithmetic, last: int | None) -> None:
        self.arithmetic, self.arguments, self.last = (
            arithmetic,
            arguments,
            NEVER if last is None else min(last, NEVER),
        )
        self.shape, self.n, self.p, self.q = series.shape, series.n, len(series.upper), len(series.lower)
        self.parameters = _parameters(series, arithmetic.scalar)
        self.k, self.capacity = series.k, 0
        self._of_coefficients = arithmetic.scalar
        self._advance: Callable[..., float] = functools.partial(arithmetic.run, advance)

    def part_parameters(self, arithmetic: Compiled) -> None:
        """Give each lane parameters of its own, for the caller to fill."""
        constants, *shared = self.parameters
        self.parameters = constants, *(arithmetic.zeros(len(array)) for array in shared)
        self._of_coefficients, self._advance = arithmetic, arithmetic.kernel(advance, "_by_row")

    def reserve(self, degree: int, budget: Budget) -> bool:
        """Make room for the partitions through `degree`, if the budget allows."""
        arithmetic, scalar, columns = self.arithmetic, self.arithmetic.scalar, self.arguments * self.n
        _, held, tables = cost_of(self.shape, self.n, self.arguments, degree)
        if tables + held * arithmetic.item_bytes > budget.memory:
            return False
        shape = ranking.clipped(self.shape, degree)
        table = ranking.build(shape, degree)
        partitions, rows, stride = table.partitions, len(shape), degree + 1
        self.store: tuple[Any, ...] = ()  # let go of the old one first
        self.index = tuple(map(arithmetic.indices, (*table[:4], np.array(shape))))
        self.tables = tuple(scalar.zeros(rows * stride) for _ in range(4))
        self.powers = arithmetic.zeros(columns * stride), arithmetic.zeros(columns)
        self.capacity = degree
        # The strips of a small sum that is sure to reach its end are listed once, and kept.
        strip_count = ranking.measure(shape, degree, self.n)[1]
        is_listed = (
            bool(columns)
            and scalar.item_bytes == 8
            and degree == self.last < 2000
            and strip_count < _MOST_LISTED
        )
        self.sizes = (self.arguments, self.n, rows, stride, partitions, self.p, self.q, int(is_listed))
        if is_listed:
            self.strips = _listed_strips(shape, degree, self.n, self.k)
        else:
            tails = (
                min(len(table.base), _most_strips(max(1, min(rows, self.n - 1)), degree)) if columns else 0
            )
            self.strips = _room_for_strips(scalar, tails + stride + 1, tails, stride)
        jack, coefficient = arithmetic.zeros(partitions * columns), self._of_coefficients.zeros(partitions)
        coefficient[:1] = self._of_coefficients.ones(1)
        jack[::partitions] = arithmetic.ones(columns)
        self.store = (jack, coefficient, self._of_coefficients.sizes.zeros(partitions))
        return True

    def run(self, x: Any, running: tuple[Any, ...], window: int, degree: float, budget: Budget) -> None:
        """Sum into `running` until it converges or the budget ends, starting again if `degree` proves too low."""
        ceiling = int(min(self.last, budget.degree))
        wanted = int(min(max(degree, 1), ceiling))
        if wanted > self.capacity and not self.reserve(wanted, budget):
            return
        initial = [array.copy() for array in running] if self.capacity < ceiling else []
        while self._sum(x, running, window, budget) and self.capacity < ceiling:
            step = 2 + self.capacity // min(len(self.shape) + 1, 6)
            if not any(
                self.reserve(min(self.capacity + more, ceiling), budget) for more in (step, step // 3 + 1)
            ):
                return
            for array, values in zip(running, initial, strict=True):
                array[:] = values

    def arguments_for(self, x: Any, running: tuple[Any, ...], window: int) -> tuple[Any, ...]:
        """Those of `advance`, but for its last, at the start of a sum."""
        arithmetic = self.arithmetic
        kappa = arithmetic.indices(np.zeros(len(self.shape) + 2, np.int64))
        cursor = arithmetic.indices(np.array([1, 0, 1, 0, 0]))
        sizes, variables = (*self.sizes, window, self.last, len(running[3])), (x, *self.powers)
        index, store = (
            (*self.index, kappa, cursor),
            (*self.store, _scalars(self._of_coefficients).copy(), *self.strips),
        )
        return index, self.tables, self.parameters, variables, store, running, sizes

    def _sum(self, x: Any, running: tuple[Any, ...], window: int, budget: Budget) -> bool:
        """Return whether the tables ended before the sum did."""
        arithmetic, arguments = self.arithmetic, self.arguments_for(x, running, window)
        (*_, cursor), _, _, variables, _, _, sizes = arguments
        arithmetic.run(fill_tables, self.tables, self.parameters[:1], variables, sizes)
        while cursor[2] and budget.work > 0:
            if cursor[0] > self.capacity:
                return True
            allowed = min(SLICE, budget.work) / arithmetic.cost
            done = self._advance(*arguments, allowed)
            budget.work -= done * arithmetic.cost
        return False


def variables_of(series: Series) -> tuple[list[Exact], Exact]:
    """The eigenvalues of each argument by rising modulus, and the product of the largest."""
    if arguments_of(series) == IDENTITY:
        return [], series.x[0]
    lists = [sorted(values, key=norm) for values in (series.eigenvalues(), series.y) if values]
    return [value for values in lists for value in values], math.prod(values[-1] for values in lists)


def has_one_sign(values: Any) -> bool:
    """Whether Jack polynomials of these values are sums with no cancellation."""
    return not any(v.imag for v in values) and (
        min(v.real for v in values) >= 0 or max(v.real for v in values) <= 0
    )


def evaluate(series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
    is_certain = len(series.x) == 1 or (has_one_sign(series.x) and has_one_sign(series.y or [0]))
    # Eigenvalues at the n-th roots of unity make all degrees vanish but every n-th.
    window = (
        1
        if is_certain or request.terms
        else series.n
        if any(v.imag for v in series.x + (series.y or ()))
        else 2
    )
    variables, radius = variables_of(series)
    sums, gauge = arithmetic.zeros(1), new_gauge(series, arithmetic, request, window)
    recorded = (series.last or 0) + 1 if request.terms else 0
    terms, exponents = arithmetic.zeros(recorded), arithmetic.sizes.zeros(recorded)
    running = (sums, arithmetic.zeros(1), gauge, terms, exponents, arithmetic.array([radius, 1]))
    recursion = Recursion(series, arguments_of(series), arithmetic, series.last)
    recursion.run(arithmetic.array(variables), running, window, request.degree, budget)
    result = read_sum(series, arithmetic, request, window, sums, gauge)
    result.rounding *= roundings_per_cell(len(series.upper) + len(series.lower))
    result.is_certain = is_certain and not request.terms  # a term can cancel where the sum does not
    if request.terms:
        result.terms = read_terms(arithmetic, terms, exponents, result.degree)
    return result


def roundings_per_cell(parameters: int) -> float:
    return 2 + parameters / 2
