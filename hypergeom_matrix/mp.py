"""Arbitrary precision. mpmath's global precision is neither used nor changed."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from ._calls import call
from ._calls.annotations import Number, Parameter, Real
from ._choice.solve import solve
from ._numbers.arrays import unwrapped
from ._numbers.exact import Exact, Long, context, exact
from ._numbers.limits import WAY_OUT, Budget
from ._series.series import exact_series
from .result import ConvergenceError
from .spectrum import Spectrum

__all__ = ["hyppfq"]

_Numbers: TypeAlias = Parameter | str | Sequence[Number | str]


def hyppfq(
    upper: _Numbers | None,
    lower: _Numbers | None,
    x: _Numbers | Spectrum,
    y: _Numbers | Spectrum | None = None,
    *,
    alpha: Real | str = 2,
    degree: int | None = None,
    dps: int = 50,
) -> Long:
    """pFq of one or two matrix arguments, given by their eigenvalues, to `dps` digits.

    A float stands for the binary fraction that it is. Write a tenth as ``"0.1"`` or ``Fraction(1, 10)``.

    Parameters
    ----------
    upper, lower : sequence of numbers
        The parameters: integers, floats, fractions, strings, mpmath numbers, real or complex.
    x : number, sequence of numbers or Spectrum
        The eigenvalues of one argument.
    y : number, sequence of numbers or Spectrum, optional
        Those of a second argument, of the same size.
    alpha : number, default 2
        The Jack parameter.
    degree : int, optional
        Give the partial sum of the series as written, through this degree.
    dps : int, default 50
        Correct decimal digits.

    Returns
    -------
    mpmath.mpf or mpmath.mpc
        It holds all its digits, though mpmath prints and computes with its global precision.

    Raises
    ------
    ValueError
        As `hypergeom_matrix.hyppfq` does.
    ConvergenceError
        If the digits are beyond the `hypergeom_matrix.limits`.

    Examples
    --------
    >>> import mpmath, hypergeom_matrix as hm
    >>> print(mpmath.nstr(hm.mp.hyppfq([3, 4], [6], ["0.9", "0.9", "0.9"], dps=30), 30))
    171433.46876183866187170879123
    """
    import mpmath

    if (dps := call.natural(dps, "dps")) < 1:
        raise ValueError("dps must be at least 1")
    above, below = _numbers(upper, "the upper parameters", dps), _numbers(lower, "the lower parameters", dps)
    values, counts = _eigenvalues(x, "x", dps)
    second = None
    if y is not None:
        second = [
            value for value, count in zip(*_eigenvalues(y, "y", dps), strict=True) for _ in range(count)
        ]
        if len(second) != sum(counts):
            raise ValueError(
                f"x and y must have the same size, but they have {sum(counts)} and {len(second)} eigenvalues"
            )
    jack_alpha = call.read_alpha(_number(alpha, "alpha", dps))
    degree = None if degree is None else call.natural(degree, "degree")
    series = exact_series(above, below, jack_alpha, values, counts, second, degree)
    estimate, obstacle = solve(series.grouped(), "auto", dps + 1, Budget(), widen=False)
    if obstacle or estimate is None:
        raise ConvergenceError(f"{dps} digits are out of reach: {obstacle}; ask for fewer, or {WAY_OUT}")
    with context().workdps(dps + 3):
        value = +estimate.value
    if series.is_complex:
        return mpmath.mp.make_mpc((value.real._mpf_, value.imag._mpf_))
    return mpmath.mp.make_mpf(value.real._mpf_)


def _number(value: object, name: str, dps: int) -> Exact:
    """A constant such as π gets far more digits than the result, which may be sensitive to it."""
    try:
        return exact(Fraction(value) if isinstance(value, str) else value, name, 7 * dps + 256)
    except ZeroDivisionError:
        raise ValueError(f"{name} must be finite; got {value!r}") from None


def _numbers(values: object, name: str, dps: int) -> list[Exact]:
    array = np.array([] if values is None else unwrapped(values, name), object, ndmin=1)
    if array.ndim > 1:
        raise ValueError(
            f"{name} must be one list of numbers: hm.mp takes eigenvalues, and no matrix or batch"
        )
    return [_number(value, name, dps) for value in array]


def _eigenvalues(x: object, name: str, dps: int) -> tuple[list[Exact], list[int]]:
    values = _numbers(x.values if isinstance(x, Spectrum) else x, name, dps)
    return values, x.multiplicities.tolist() if isinstance(x, Spectrum) else [1] * len(values)
