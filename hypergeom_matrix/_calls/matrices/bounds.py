"""Bounds that say cheaply, for most matrices, that the rounding of their eigenvalues is harmless.

A series is at most its envelope: the one with positive coefficients that are no smaller, at the moduli of the
eigenvalues. A 1F1 or 2F1 with Euler's integral is a mean of exp⟨x, u⟩ or of a power, so for real x it is its own
envelope, and 1F1 has one at the real parts. What a value has lost against its envelope, its error gains.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._numbers.arrays import as_inexact
from ..call import Call

_CLEAR = 0.01  # of a pole


class Envelope(NamedTuple):
    parameters: list[np.ndarray]
    x: np.ndarray
    y: np.ndarray | None


def _is_positive(a: np.ndarray, depth: np.ndarray, alpha: float) -> np.ndarray:
    """Whether no Pochhammer symbol of `a` is negative, in rows down to that `depth`."""
    return (a >= depth) | (a >= 0) & (a * alpha % 1 == 0)


def of_polynomials(call: Call, degree: int, rows: int) -> np.ndarray:
    """The relative error of terms whose partitions have at most so many rows; inf where they can cancel."""
    eigen, n, alpha = call.argument.eigen, call.x.shape[1], float(call.options.alpha)
    parameters = [as_inexact(np.asarray(value)) for value in call.parameters]
    if eigen is None or call.y is not None or any(v.dtype != float for v in (call.x, *parameters)) or not n:
        return np.full(call.size, math.inf)
    noise, departure = (call.broadcast(v, call.argument.shape) for v in (eigen.noise, eigen.departure))
    ordered, spare = np.sort(call.x, axis=1), max(0, n - rows)
    is_tame = (departure == 0) & (ordered[:, 0] >= 0) & (ordered[:, spare] > 0)
    for a in parameters:
        is_tame &= _is_positive(a, np.array((n - 1) / alpha), alpha)
    with np.errstate(all="ignore"):
        return np.where(is_tame, degree * (1 + spare) * noise / ordered[:, spare], math.inf)


def of_function(
    call: Call,
    log_abs: np.ndarray,
    allowed: np.ndarray | float,
    logarithms: Callable[[np.ndarray, Envelope], np.ndarray],
) -> np.ndarray:
    """The error of each log F, and of its gradient if there is one; inf or NaN where there is no bound.

    `logarithms` evaluates the given rows of an envelope.
    """
    parameters = [as_inexact(np.asarray(value)) for value in call.parameters]
    upper, lower, alpha = parameters[: call.p], parameters[call.p :], float(call.options.alpha)
    if any(value.dtype == complex for value in parameters) or len(upper) > len(lower) + 1:
        return np.full(call.size, math.inf)
    x, y = as_inexact(call.x), None if call.y is None else as_inexact(call.y)
    depth = (call.counts.sum(axis=-1) - 1) / alpha
    if not x.all():  # to first order, rounding adds one to the rank
        depth = np.minimum(depth, ((x != 0) * call.counts).sum(axis=1) / alpha)

    is_mean = np.array(y is None and call.options.degree is None and len(upper) >= len(lower) <= 1)
    if lower:
        has_integral = [
            _is_positive(a, depth, alpha) & _is_positive(lower[0] - a, depth, alpha) for a in upper
        ]
        is_mean = is_mean & (sum(has_integral) > 0)
    if len(upper) > len(lower) and x.dtype == complex:
        is_mean = is_mean & ~x.imag.any(axis=1)
    raised = [np.where(is_mean | _is_positive(a, depth, alpha), a, 2 * depth - a) for a in upper]
    envelope = Envelope(
        raised + lower, np.where(is_mean[..., None], x.real, np.abs(x)), None if y is None else np.abs(y)
    )

    slope, rate = np.array(1.0), np.array(0.0)  # of log F, and 1 over the length on which that changes
    for j, b in enumerate(lower):  # the largest factor that a cell can bring
        room = np.where(b - depth > _CLEAR, b - depth, math.nan)
        slope = slope * (np.maximum(1, (raised[j] - depth) / room) if j < len(upper) else 1 / room)
    scales = (1.0, 1.0) if y is None else (np.abs(y).max(axis=1), np.abs(x).max(axis=1))
    if len(upper) > len(lower):
        rate = 1 / np.maximum(1 - envelope.x.max(axis=1, initial=0) * scales[0], 0)
        slope = slope * (sum(map(np.abs, raised)) + depth + 1) * rate
    rate, total = np.maximum(rate, slope), np.zeros(call.size)
    for argument, values, scale in zip((call.argument, call.second), (x, y), scales, strict=True):
        if argument is None or (eigen := argument.eigen) is None or values is None:
            continue
        noise, departure = (call.broadcast(v, argument.shape) for v in (eigen.noise, eigen.departure))
        if call.options.gradient:  # which rests on the eigenvectors too
            growth = np.where(departure > 0, math.inf, np.maximum(1, 2 * rate * scales[0]))
        else:
            growth = _growth(values, departure, rate * scale)
        total += np.where(noise > 0, noise * math.sqrt(values.shape[1]) * scale * slope * growth, 0)

    is_below = np.zeros(call.size, bool)
    for own, above in zip((x, y, *upper), (envelope.x, envelope.y, *raised), strict=True):
        if own is not None and (differs := own != above).any():
            is_below |= differs.any(axis=1) if differs.ndim == 2 else differs
    if len(chosen := np.flatnonzero(is_below & (total > 0) & (total < allowed))):
        total[chosen] *= np.exp(
            (logarithms(chosen, envelope) - log_abs[chosen]) * (1 + call.options.gradient)
        )
    return total


def _growth(x: np.ndarray, departure: np.ndarray, rate: np.ndarray) -> np.ndarray:
    """Smith's bound on the condition of an eigenvalue. A function cannot tell those that are closer than 1/rate."""
    if not departure.any() or (others := x.shape[1] - 1) == 0:
        return np.array(1.0)
    first, second = np.tri(x.shape[1], k=-1, dtype=bool).nonzero()
    gap = np.maximum(np.abs(x.T[first] - x.T[second]).min(axis=0), 1 / rate)
    return (1 + (departure / gap) ** 2 / others) ** (others / 2)
