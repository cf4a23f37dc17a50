"""What comes before and after Jack recursion on a batch of real arguments, one in each vector lane."""

from typing import Any

from ..._numbers.compile import kernel
from ..._numbers.ops import get_lane, part, views, wide
from .. import rows
from ..lanes import Rules, write_row
from ..tally import last_rise_of_row


@kernel
def last_rises(arrays: Any, sizes: Any, k: float, cap: float) -> None:
    """For each row of falling moduli, a degree after which the terms only fall."""
    upper, lower, moduli, rises = views(arrays)
    p, q, count, n = sizes
    for row in range(count):
        length, total = 0.0, 0.0
        for i in range(n - 1, -1, -1):  # a row can be long only if those above it are
            length = max(length, last_rise_of_row(upper, p, lower, q, i * k, i * k, moduli[row * n + i], cap))
            total += length
        rises[row] = total


def write_rows(arrays: Any, count: int, rules: Rules) -> None:
    out, notes, sums = views(arrays)
    for lane in range(count):
        write_row(part(out, lane * rows.COLUMNS), notes, lane, get_lane(sums, 0, lane), wide(0), rules)
