"""The operations, beyond + − × ÷, that a generic algorithm may use.

These are their definitions for Python's numbers, whose exponents need no care. `lowering` defines them
for compiled numbers, where each acts on all the lanes of a vector at once.
"""

from typing import Any


def views(arrays: Any) -> Any:
    """A tuple of arrays, as sequences that the algorithm can index."""
    return arrays


def zero(sequence: Any) -> Any:
    """Zero, of the kind that `sequence` holds."""
    return 0


def fma(a: Any, b: Any, c: Any) -> Any:
    return a * b + c


def size(a: Any) -> Any:
    """|Re a| + |Im a|, in the lowest precision of its kind."""
    return abs(a.real) + abs(a.imag)


def larger(a: Any, b: Any) -> Any:
    return a if a > b else b


def below(a: Any, b: Any) -> Any:
    """A mask: 1 where a ≤ b, and 0 elsewhere and for NaN."""
    return int(a <= b)


def where(mask: Any, a: Any, b: Any) -> Any:
    return a if mask else b


def anywhere(mask: Any) -> bool:
    return bool(mask)


def exponent_of(a: Any) -> Any:
    """The binary exponent to take out of a size to bring it near 1; 0 for a size of 0."""
    return 0


def pow2(exponent: Any) -> Any:
    """2 to a whole power: 0 below the range of a double, and its largest power above."""
    return 1


# The rest exist in kernels only.


def wide(a: complex) -> Any:
    """A double as a double-double."""
    raise NotImplementedError


def narrow(a: Any) -> Any:
    """A number of one lane, rounded to a double or a complex double."""
    raise NotImplementedError


def get_lane(sequence: Any, i: int, lane: int) -> Any:
    """One lane of an element, in at least two words."""
    raise NotImplementedError


def lane_zero(sequence: Any) -> Any:
    """Zero, of the kind that `get_lane` gives."""
    raise NotImplementedError


def set_lane(sequence: Any, i: int, lane: int, value: Any) -> None:
    raise NotImplementedError


def part(sequence: Any, start: int) -> Any:
    """The sequence from `start` on."""
    raise NotImplementedError


def aligned(sequence: Any) -> Any:
    """The sequence from its first 64-byte boundary on."""
    raise NotImplementedError


def lanes_of(sequence: Any) -> int:
    raise NotImplementedError
