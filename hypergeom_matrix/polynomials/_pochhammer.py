"""The generalised Pochhammer symbol."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from .._calls.annotations import Parameter, Real, Values
from .._calls.call import partition, read_alpha
from .._calls.report import warn
from .._methods.jack.polynomial import check_cost
from .._numbers.arrays import as_inexact, as_numbers
from .._numbers.exact import Exact, context, exact, to_complex, to_mp
from .._series.series import exact_alpha, snapped
from . import _partitions

_FEW_CELLS = 60


def pochhammer(a: Parameter, kappa: Sequence[int], alpha: Real = 2) -> Values:
    """The generalised Pochhammer symbol: the product of a − (i − 1)/α + j − 1 over the cells (i, j) of κ.

    Parameters
    ----------
    a : number or array_like
        Real or complex.
    kappa : sequence of int
        A partition.
    alpha : float, default 2
        The Jack parameter.

    Returns
    -------
    float, complex, Fraction or ndarray
        In the shape of `a`; exact if `a` is a `fractions.Fraction`.

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> print(hm.pochhammer(3, (2, 1)))
    30.0
    """
    parts, alpha = partition(kappa), exact_alpha(read_alpha(alpha))
    if isinstance(a, Fraction):
        check_cost(float(min(sum(parts), 10**100)) ** 2 * 50)
        return _exactly(a, parts, 1 / alpha)
    array = as_numbers(a, "a")
    check_cost(1e5 * len(parts))
    numbers = snapped([exact(value, "a") for value in array.flat], alpha, len(parts))
    values = np.array([_rounded(value, parts, 1 / alpha) for value in numbers], complex).reshape(array.shape)
    if np.isinf(values).any():
        warn("overflow in pochhammer: a Fraction for a gives the exact value", RuntimeWarning)
    return (values if as_inexact(array).dtype == complex else values.real.copy())[()]


def _exactly(a: Exact, parts: _partitions.Partition, k: Fraction) -> Exact:
    return math.prod(
        (a - i * k + j for i, length in enumerate(parts) for j in range(length)), start=Fraction(1)
    )


def _rounded(a: Exact, parts: _partitions.Partition, k: Fraction) -> complex:
    if sum(parts) <= _FEW_CELLS:
        return to_complex(_exactly(a, parts, k))
    ctx = context()
    # Each factor needs its distance from zero in full.
    bits = sum(part.bit_length() for part in (a.real.numerator, a.real.denominator, k.denominator, parts[0]))
    with ctx.workprec(100 + bits):
        return complex(ctx.fprod(ctx.rf(to_mp(a - i * k), length) for i, length in enumerate(parts)))
