"""Partitions and their hooks."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Literal

from .._calls.call import natural
from .._methods.jack.polynomial import check_cost

Partition = tuple[int, ...]
Normalization = Literal["C", "J", "P", "Q"]


def partitions(k: int, max_parts: int | None = None) -> Iterator[Partition]:
    """The partitions of `k`, one at a time, in reverse lexicographic order.

    Parameters
    ----------
    k : int
        The sum of the parts.
    max_parts : int, optional
        Leave out partitions with more parts than this.

    Returns
    -------
    iterator of tuple of int
        ``(k,)`` comes first. The one partition of 0 is ``()``.

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> list(hm.partitions(4, max_parts=3))
    [(4,), (3, 1), (2, 2), (2, 1, 1)]
    """
    k = natural(k, "k")
    return bounded(k, k, k if max_parts is None else natural(max_parts, "max_parts"))


def bounded(k: int, longest: int, rows: int) -> Iterator[Partition]:
    """The partitions of `k` that fit a rectangle."""
    parts: list[int] = []
    left = k
    while left <= longest * (rows - len(parts)):
        while left:
            parts.append(min(longest, left))
            left -= parts[-1]
        yield tuple(parts)
        while parts:  # shorten the last row that leaves room for the rest
            longest = parts.pop() - 1
            left += longest + 1
            if left <= longest * (rows - len(parts)):
                break
        else:
            return


def check_normalization(normalization: Normalization) -> None:
    if not (isinstance(normalization, str) and normalization in ("C", "J", "P", "Q")):
        raise ValueError(f"normalization must be 'C', 'J', 'P' or 'Q'; got {normalization!r}")


def leading_coefficient(kappa: Partition, alpha: Fraction, normalization: Normalization) -> Fraction:
    """The coefficient of the monomial of κ itself, which is 1 in P."""
    if normalization == "P" or not kappa:
        return Fraction(1)
    k, p, q = sum(kappa), alpha.numerator, alpha.denominator
    check_cost(float(min(k, 10**100)) ** 2 * (k * p * q).bit_length() ** 2 / 200)
    heights = [
        height for height in range(len(kappa), 0, -1) for _ in range(kappa[height - 1] - (*kappa, 0)[height])
    ]
    cells = [(length - 1 - j, heights[j] - 1 - i) for i, length in enumerate(kappa) for j in range(length)]
    upper = math.prod(q * leg + p * (arm + 1) for arm, leg in cells)  # hooks, times q
    lower = math.prod(q * (leg + 1) + p * arm for arm, leg in cells)
    above, below = {"J": (lower, q**k), "Q": (lower, upper), "C": (p**k * math.factorial(k), upper)}[
        normalization
    ]
    return Fraction(above, below)
