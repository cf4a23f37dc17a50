"""FLINT's balls: a midpoint, and a radius that is proved to cover every error made on the way to it.

FLINT keeps one precision for the whole process. `precision` lends it to one thread at a time, and hands it back
as it was. A thread that changes it meanwhile can make our balls wider, but never wrong.
"""

import contextlib
import os
import threading
from collections.abc import Iterator
from types import ModuleType
from typing import Any

from .exact import Exact, context

Ball = Any  # FLINT's arb if real, and its acb if complex

_lock = threading.RLock()
_outer: list[int] = []  # the precision before each block that is open, the user's own first


@contextlib.contextmanager
def precision(bits: float) -> Iterator[ModuleType]:
    """Work with so many bits, and yield the module ``flint``. Blocks may nest; all ball arithmetic needs one."""
    import flint

    bits = max(2, int(bits))
    with _lock:
        before, depth = flint.ctx.prec, len(_outer)
        try:
            _outer.append(before)
            flint.ctx.prec = bits
            yield flint
        finally:
            if flint.ctx.prec == bits:  # or else another thread has made a choice, which stands
                flint.ctx.prec = before
            del _outer[depth:]


def _after_fork() -> None:
    """Close the blocks of a thread that the child does not have."""
    global _lock
    if _lock.acquire(blocking=False):
        _lock.release()
        return
    _lock = threading.RLock()
    if _outer:
        import flint

        flint.ctx.prec = _outer[0]
        _outer.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def to_ball(value: Exact) -> Ball:
    """An exact number or an int. A binary fraction keeps all its bits, and any other is rounded."""
    import flint

    if value.imag:
        return flint.acb(to_ball(value.real), to_ball(value.imag))
    top, bottom = value.real.numerator, value.real.denominator
    return flint.arb(top) / bottom if bottom & (bottom - 1) else flint.arb((top, 1 - bottom.bit_length()))


def midpoint(ball: Ball) -> Any:
    """The midpoint as an mpmath number, not rounded: real if its imaginary part is 0, and NaN if not finite."""
    from mpmath.libmp import from_man_exp

    ctx = context()
    if not ball.is_finite():
        return ctx.nan
    real, imag = (from_man_exp(*map(int, part.mid().man_exp())) for part in (ball.real, ball.imag))
    return ctx.make_mpc((real, imag)) if imag[1] else ctx.make_mpf(real)


def radius(ball: Ball) -> Any:
    """A bound on the distance from the midpoint, as an mpmath number."""
    if not ball.is_finite():
        return context().inf
    return midpoint(ball.real.rad()) + midpoint(ball.imag.rad())
