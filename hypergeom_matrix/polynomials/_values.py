"""Values of zonal and Jack polynomials."""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from .._calls.annotations import Argument, Real, Values
from .._calls.call import Call, Options, partition
from .._calls.matrices import bounds
from .._calls.matrices.quantity import Quantity, corrected
from .._calls.report import warn
from .._methods.jack import polynomial
from .._series.series import Series, exact_series
from . import _partitions
from ._partitions import Normalization, Partition


def zonal(kappa: Sequence[int], x: Argument) -> Values:
    """The zonal polynomial C_κ(X), normalised so that those of one degree k add up to (tr X)^k.

    A 1-D array `x` is **one** argument, its eigenvalues. For a batch, pass ``hm.Spectrum(values)``.

    Parameters
    ----------
    kappa : sequence of int
        A partition.
    x : number, array_like or Spectrum
        A number, eigenvalues, a square matrix, a stack of shape (..., n, n), or a `Spectrum`.

    Returns
    -------
    float, complex or ndarray
        In the shape of the batch.

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> hm.zonal((1, 1), hm.Spectrum([[1, 3], [2, 3]])).round(12)
    array([4., 8.])
    """
    return jack(kappa, x)


def jack(kappa: Sequence[int], x: Argument, alpha: Real = 2, normalization: Normalization = "C") -> Values:
    """The Jack polynomial of a partition, to a relative error of 1e-13 even where it cancels.

    A 1-D array `x` is **one** argument, its eigenvalues. For a batch, pass ``hm.Spectrum(values)``.

    Parameters
    ----------
    kappa : sequence of int
        A partition.
    x : number, array_like or Spectrum
        A number, eigenvalues, a square matrix, a stack of shape (..., n, n), or a `Spectrum`.
    alpha : float, default 2
        The Jack parameter.
    normalization : {"C", "J", "P", "Q"}, default "C"

    Returns
    -------
    float, complex or ndarray
        In the shape of the batch.

    Raises
    ------
    ConvergenceError
        If the partition is beyond the `limits`.

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> hm.jack((2, 1), hm.Spectrum([[1, 2], [1, 3]]), alpha=1, normalization="P").round(12)
    array([ 6., 12.])
    """
    kappa = partition(kappa)
    _partitions.check_normalization(normalization)
    call = Call((), (), x, None, Options(alpha).checked())
    values = _values(call, kappa, normalization)
    if np.isinf(values).any():
        warn("overflow in a Jack polynomial: it is homogeneous, so scale the argument down", RuntimeWarning)
    return (values if call.is_complex else values.real.copy()).reshape(call.shape)[()]


def _values(call: Call, kappa: Partition, normalization: Normalization) -> np.ndarray:
    """As one complex column."""
    shell = replace(exact_series((), (), call.options.alpha, (), (), None, sum(kappa)), within=kappa)
    is_constant = not kappa or call.counts.sum(axis=-1).max(initial=0) < len(kappa)

    @functools.cache
    def factor() -> Fraction:
        """From C_κ / k! to the normalisation that is wanted."""
        wanted = _partitions.leading_coefficient(kappa, shell.alpha, normalization)
        return wanted / _partitions.leading_coefficient(kappa, shell.alpha, "C") * math.factorial(sum(kappa))

    def exactly(series: Series) -> np.ndarray:
        series = replace(series, degree=shell.degree, within=kappa).grouped()
        return np.array([polynomial.exactly(series, factor()) if 0 < len(kappa) <= series.n else not kappa])

    def in_bulk(part: Call) -> np.ndarray:
        values = np.full((part.size, 1), math.nan, complex)
        if part.x.dtype != object and part.counts.ndim == 1 and not is_constant:
            values[:, 0] = polynomial.in_bulk(shell, part.x, part.counts, factor())
        return values

    bound = np.zeros(call.size) if is_constant else bounds.of_polynomials(call, sum(kappa), len(kappa))
    return corrected(call, Quantity(in_bulk, exactly, np.abs, polynomial.RTOL), bound)
