"""Carries a gradient from eigenvalues back to the argument as it was given.

For X = V diag(x) V⁻¹ the gradient by entry is (V diag(slopes) V⁻¹)ᵀ. That is P(X)ᵀ, for the polynomial P that
takes each eigenvalue to its slope, and this second form needs no eigenvectors.
"""

import itertools
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from .._choice.methods import is_exact
from .._numbers.arrays import as_inexact
from .._numbers.exact import context, exact, modulus, to_mp
from .._numbers.limits import WAY_OUT, Budget
from ..result import ConvergenceError
from . import conditioning, element
from .call import Call
from .table import Table

_ILL_CONDITIONED = 1e4


def of_argument(call: Call, table: Table) -> np.ndarray:
    """NaN for the rows that have failed, and for those that fail here, which join the table's failures."""
    argument, slopes, is_complex = call.argument, table.gradient, call.is_complex
    if argument.matrices is not None:
        is_complex |= as_inexact(argument.matrices).dtype == complex
        slopes = _of_matrices(call, table) if slopes.size else slopes
    slopes[list(table.failures)] = math.nan
    return (slopes.astype(complex) if is_complex else slopes.real).reshape(call.shape + argument.item_shape)[
        ()
    ]


def _of_matrices(call: Call, table: Table) -> np.ndarray:
    argument = call.argument
    assert argument.vectors is not None and argument.matrices is not None
    basis = call.broadcast(argument.vectors, argument.shape).swapaxes(1, 2)
    is_sound = np.linalg.cond(basis) < _ILL_CONDITIONED
    gradient = np.zeros(basis.shape, complex)
    gradient[is_sound] = np.linalg.solve(basis[is_sound], table.gradient[is_sound, :, None] * basis[is_sound])
    for row in sorted(set(np.flatnonzero(~is_sound).tolist()) - table.failures.keys()):
        try:
            gradient[row] = _by_interpolation(
                call, row, call.broadcast(argument.matrices, argument.shape)[row]
            )
        except (ValueError, ConvergenceError) as error:
            table.failures[row] = type(error)(f"no gradient at this nearly defective matrix: {error}")
    return gradient


def _by_interpolation(call: Call, row: int, matrix: np.ndarray) -> np.ndarray:
    """Move the eigenvalues apart by far less than shows, and take divided differences in enough digits."""
    ctx, n = context(), len(matrix)
    if n > 2 * conditioning.LARGEST_REFINED or not is_exact(call.options.method):
        raise ConvergenceError(
            "it needs an exact method and a small matrix; pass a similar symmetric one, or eigenvalues"
        )
    series = conditioning.refined(call, row)
    size = n * max(1.0, np.abs(as_inexact(matrix)).max())
    if len(series.upper) > len(series.lower):
        size /= min(1.0, *(modulus(1 - x) or 1.0 for x in series.x))
    step = Fraction(1, 10 ** (20 + math.ceil(n * math.log10(size))))
    series = replace(series, x=tuple(x + i * step for i, x in enumerate(series.x, 1)))
    with ctx.workdps(30):
        gaps = [[abs(to_mp(u - v)) for v in series.x if v is not u] for u in series.x]
        digits = 20 + float(max(ctx.fsum(ctx.log10(size / gap) for gap in others) for others in gaps))
    estimate, obstacle = element.exactly(series, call.options, digits, Budget())
    if obstacle or estimate is None:
        raise ConvergenceError(f"{obstacle}; {WAY_OUT}")
    with ctx.workdps(int(digits) + 10):
        entries = ctx.matrix([[to_mp(exact(entry)) for entry in line] for line in matrix.tolist()])
        differences, total, product = estimate.gradient, ctx.zeros(n), ctx.eye(n)
        for order, x in enumerate(series.x, 1):  # Newton's form
            total += differences[0] * product
            product *= entries - to_mp(x) * ctx.eye(n)
            pairs = zip(itertools.pairwise(differences), series.x, series.x[order:], strict=False)
            differences = [(after - before) / to_mp(v - u) for (before, after), u, v in pairs]
        return np.array(total.T.tolist(), complex)
