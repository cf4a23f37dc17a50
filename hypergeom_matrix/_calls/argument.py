"""Arguments: eigenvalues or matrices, one or a batch. This is the only place that checks them."""

import math
from dataclasses import dataclass

import numpy as np

from .._numbers.arrays import as_inexact, as_numbers
from ..spectrum import Spectrum
from . import annotations
from .matrices.eigen import Decomposition, decompose


@dataclass
class Argument:
    """A batch of spectra, one a row. The row of a matrix that holds NaN or inf is NaN."""

    values: np.ndarray  # of doubles, complex doubles, or exact numbers
    counts: np.ndarray  # one row for all, or one each
    shape: tuple[int, ...]  # of the batch
    item_shape: tuple[int, ...]  # of one argument, as it was given
    is_complex: bool  # False for a real matrix, whatever its eigenvalues
    matrices: np.ndarray | None = None
    eigen: Decomposition | None = None  # of the matrices

    def expanded(self) -> np.ndarray:
        """Each row with its eigenvalues repeated."""
        sizes = np.unique(self.counts.sum(axis=-1))
        if len(sizes) > 1 or sizes.max(initial=0) > 10**6:
            raise ValueError(
                "here the multiplicities of all spectra must add up to one size, of at most a million"
            )
        if self.counts.ndim == 1:
            return np.repeat(self.values, self.counts, axis=1)
        return np.repeat(self.values.ravel(), self.counts.ravel()).reshape(
            len(self.values), sizes.max(initial=0)
        )


def read(x: annotations.Argument, name: str = "x", workers: int = 1, vectors: bool = False) -> Argument:
    """Any kind of argument as rows of eigenvalues; with `vectors`, a matrix keeps its eigenvectors."""
    if isinstance(x, Spectrum):
        *batch, n = x.values.shape
        size, counts = math.prod(batch), x.multiplicities
        counts = counts if counts.ndim == 1 else counts.reshape(size, n)
        return Argument(x.values.reshape(size, n), counts, tuple(batch), (n,), holds_complex(x.values))
    array = as_numbers(x, name)
    if array.ndim < 2:
        return Argument(
            array.reshape(1, -1), np.ones(array.size, np.int64), (), array.shape, holds_complex(array)
        )
    *batch, m, n = array.shape
    if m != n:
        raise ValueError(
            f"{name} must be a square matrix or a stack of them, but its shape is {array.shape}; "
            "for a batch of lists of eigenvalues, pass hm.Spectrum(values)"
        )
    matrices = array.reshape(math.prod(batch), n, n)
    eigen = decompose(matrices, vectors, workers)
    is_complex = holds_complex(array) and holds_complex(eigen.values)
    return Argument(eigen.values, np.ones(n, np.int64), tuple(batch), (n, n), is_complex, matrices, eigen)


def holds_complex(array: np.ndarray) -> bool:
    return as_inexact(array).dtype.kind == "c"
