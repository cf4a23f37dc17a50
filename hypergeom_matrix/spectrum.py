"""Eigenvalues with multiplicities."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._numbers.arrays import as_inexact, as_numbers


class Spectrum:
    """Eigenvalues with multiplicities: one spectrum, or a batch of them.

    A plain 2-D array is read as one matrix, so this is also the way to pass many lists of eigenvalues.

    Parameters
    ----------
    values : array_like of shape (..., n)
        The eigenvalues, real or complex, along the last axis.
    multiplicities : array_like of int, shape (n,) or broadcastable to `values`, optional
        How often each occurs; once by default.

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> hm.hyp0f1(3, hm.Spectrum([[1, 2], [3, 4]])).round(6)
    array([2.579436, 8.153492])
    >>> print(round(hm.log_hyp1f1(60, 130, hm.Spectrum([5, 0.1], multiplicities=[1, 99])), 6))
    6.900899
    """

    __slots__ = ("multiplicities", "values")

    values: np.ndarray
    multiplicities: np.ndarray

    def __init__(self, values: ArrayLike, multiplicities: ArrayLike | None = None) -> None:
        self.values = np.atleast_1d(as_numbers(values, "the eigenvalues"))
        if multiplicities is None:
            self.multiplicities = np.ones(self.values.shape[-1], np.int64)
            return
        counts = as_inexact(as_numbers(multiplicities, "the multiplicities"))
        if (
            counts.dtype != float
            or not ((counts >= 1) & (counts < 2**53) & (counts == np.floor(counts))).all()
        ):
            raise ValueError(f"the multiplicities must be positive integers; got {multiplicities!r}")
        shape = self.values.shape
        try:
            if counts.ndim and counts.shape[-1] != shape[-1]:
                raise ValueError
            counts = np.broadcast_to(counts, shape[-1:] if counts.ndim <= 1 else shape)
        except ValueError:
            raise ValueError(
                f"the multiplicities, of shape {counts.shape}, do not match the eigenvalues, of shape {shape}"
            ) from None
        self.multiplicities = counts.astype(np.int64)

    def __repr__(self) -> str:
        return f"Spectrum({self.values!r}, multiplicities={self.multiplicities!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Spectrum, (self.values, self.multiplicities)
