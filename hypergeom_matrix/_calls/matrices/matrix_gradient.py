"""Carries a gradient from eigenvalues back to the entries of a matrix.

For X = V diag(x) V⁻¹ the gradient by entry is (V diag(slopes) V⁻¹)ᵀ. That is P(X)ᵀ, for the polynomial P that
takes each eigenvalue to its slope, and this second form needs no eigenvectors.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..._choice.attempt import Estimate
from ..._numbers import balls
from ..._numbers.exact import Exact, context, exact, modulus, to_mp
from ..._numbers.limits import WAY_OUT, Budget
from ...result import ConvergenceError
from .. import element
from .eigen import EPS
from .residual import Residual
from .sensitivity import ExactRow


def by_vectors(vectors: np.ndarray, inverse: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    return ((vectors * slopes[:, None]) @ inverse).swapaxes(1, 2)


def corrected(
    found: Residual, x: np.ndarray, slopes: np.ndarray, slope_errors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The gradients with the error of the eigenvectors taken out in first order, and what error is left in each."""
    vectors, inverse, gaps = found.vectors, found.inverse, x[:, :, None] - x[:, None]
    turns = np.where(gaps == 0, 0, found.delta / gaps)
    turned = vectors @ (turns * (slopes[:, :, None] - slopes[:, None])) @ inverse
    turn = np.abs(turns).max(axis=(1, 2))
    slope_errors = (slope_errors + 4 * EPS * np.abs(slopes)) * (1 + 2 * turn[:, None])
    error = by_vectors(np.abs(vectors), np.abs(inverse), slope_errors).max(axis=(1, 2))
    error += np.abs(turned).max(axis=(1, 2)) * np.minimum(1, 4 * turn)
    gradient = by_vectors(vectors, inverse, slopes) + turned.swapaxes(1, 2)
    inversion = 2 * EPS * np.abs(inverse).max(axis=(1, 2)) * np.abs(gradient).max(axis=(1, 2))
    return gradient, error + inversion


def by_interpolation(row: ExactRow, bits: int) -> tuple[Estimate, np.ndarray]:
    """The value and the gradient. Equal eigenvalues that may share an eigenvector are moved apart, unnoticeably."""
    ctx, roots = context(), row.roots["x"]
    n = len(roots.entries)
    size = n * max(Fraction(1), *(abs(v.real) + abs(v.imag) for line in roots.entries for v in line))

    def digits_lost(nodes: Sequence[Exact]) -> float:
        """In a divided difference, times the product of matrices that goes with it."""
        with ctx.workdps(20):
            gaps = ([abs(to_mp(u - v)) for v in nodes if v != u] for u in nodes)
            return float(max(ctx.fsum(ctx.log10(1 + to_mp(size) / gap) for gap in others) for others in gaps))

    series = row.series(bits)
    bits += math.ceil(3.33 * digits_lost(series.x) + n * math.log2(math.ceil(size)))
    series = row.series(bits)
    if roots.is_hermitian:
        series = series.grouped(keep_zero=True)
    else:
        step = Fraction(min(1.0, *(modulus(1 - x) or 1.0 for x in series.x))) / 2**bits
        series = replace(series, x=tuple(x - series.x[:i].count(x) * step for i, x in enumerate(series.x)))
    lost = digits_lost(series.x)
    estimate, obstacle = element.exactly(
        series, row.call.options, 16 + lost * (not roots.is_hermitian), Budget()
    )
    if obstacle or estimate is None:
        raise ConvergenceError(f"{obstacle}; {WAY_OUT}")
    if not all(map(ctx.isfinite, estimate.gradient)):  # at a zero
        return estimate, np.full((n, n), math.nan)
    with balls.precision(bits + 3.33 * lost + 100) as flint:
        matrix = flint.acb_mat([list(map(balls.to_ball, line)) for line in roots.entries])
        nodes, differences = (
            [balls.to_ball(exact(v)) for v in values] for values in (series.x, estimate.gradient)
        )
        total, product = matrix * 0, matrix * 0 + 1
        for order, node in enumerate(nodes, 1):  # Newton's form
            total += product * differences[0]
            product *= matrix - node
            pairs = zip(itertools.pairwise(differences), nodes, nodes[order:], strict=False)
            differences = [(after - before) / (v - u) for (before, after), u, v in pairs]
        return estimate, np.array([list(map(complex, line)) for line in total.transpose().tolist()])
