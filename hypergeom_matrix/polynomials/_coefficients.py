"""Jack polynomials in the monomial basis, from the Laplace–Beltrami operator whose eigenfunctions they are."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from .._calls.annotations import Real
from .._calls.call import partition, read_alpha
from .._methods.jack.polynomial import check_cost, rough_count
from .._series.series import exact_alpha
from . import _partitions
from ._partitions import Normalization, Partition


def jack_coefficients(
    kappa: Sequence[int], alpha: Real = 2, normalization: Normalization = "C"
) -> dict[Partition, Fraction]:
    """The exact coefficients of a Jack polynomial in the monomial symmetric functions.

    Parameters
    ----------
    kappa : sequence of int
        A partition.
    alpha : number, default 2
        The Jack parameter. A float that is the nearest one to a simple fraction, such as 0.4, is read as it.
    normalization : {"C", "J", "P", "Q"}, default "C"

    Returns
    -------
    dict
        From each partition μ that κ dominates to its coefficient, a `fractions.Fraction`. In n variables,
        leave out those with more than n parts.

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> hm.jack_coefficients((2,))
    {(2,): Fraction(1, 1), (1, 1): Fraction(2, 3)}
    """
    kappa, alpha = partition(kappa), exact_alpha(read_alpha(alpha))
    _partitions.check_normalization(normalization)
    k, longest = sum(kappa), max(kappa, default=0)
    check_cost(1e4 * min(k, 10**100))
    count = rough_count(k, longest)
    check_cost(count * k * (2000 + 50 * k), count * (200 + 20 * k))

    def eigenvalue(mu: Partition) -> Fraction:
        return sum(alpha * part * (part - 1) / 2 - i * part for i, part in enumerate(mu)) or Fraction(0)

    found, top = {kappa: _partitions.leading_coefficient(kappa, alpha, normalization)}, eigenvalue(kappa)
    for mu in _partitions.bounded(k, longest, k):
        if mu != kappa and all(
            a <= b for a, b in zip(itertools.accumulate(mu), itertools.accumulate(kappa), strict=False)
        ):
            found[mu] = sum(weight * found[above] for above, weight in _raised(mu) if above in found) / (
                top - eigenvalue(mu)
            )
    return found


def _raised(mu: Partition) -> Iterator[tuple[Partition, int]]:
    """The partitions that come of moving t cells from one row of μ to a row no shorter, with their weights."""
    rows = Counter(mu)
    for long, short in itertools.combinations_with_replacement(rows, 2):
        if pairs := rows[long] * rows[short] if long != short else rows[long] * (rows[long] - 1) // 2:
            rest = list(mu)
            rest.remove(long)
            rest.remove(short)
            for t in range(1, short + 1):
                parts = [*rest, long + t, short - t] if t < short else [*rest, long + t]
                yield tuple(sorted(parts, reverse=True)), pairs * (long - short + 2 * t)
