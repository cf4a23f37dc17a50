"""0F1(n/2; S²/4) for singular values S of any size, in the forms in which the laws need it.

`evaluate` gives its logarithm to 16 digits of tr S. A density needs more where that is large, and so takes from
the Bessel method what its leading exponent leaves.
"""

from typing import NamedTuple

import numpy as np

from ..functions import evaluate
from ..result import AccuracyWarning, ConvergenceError
from ..spectrum import Spectrum
from ._core import UNIT, WAY_OUT, Budget, bessel, warn
from ._density import TOLERANCE

_LARGE = 2e4  # a leading exponent


class Constants(NamedTuple):
    """Of the law with the density ∝ exp(Σ s_i X_ii). The last three mean nothing unless they were asked for."""

    log: np.ndarray  # of the mean of that function under the uniform law
    scaled: np.ndarray  # the same, less Σ s_i
    means: np.ndarray  # of X_ii
    gaps: np.ndarray  # the means of 1 − X_ii
    distance: np.ndarray  # the mean of Σ s_i (1 − X_ii), which can cancel if it is summed from the gaps


def _tied(s: np.ndarray, has_gradient: bool) -> np.ndarray:
    """Restores, in falling rows, the ties and zeros that rounding has broken, since they make the series cheap.

    The function is even and symmetric in S, so the change is of the second order, and in the gradient of the first.
    """
    is_first = np.ones(s.shape, bool)
    is_first[:, 1:] = s[:, 1:] < s[:, :-1] * (1 - 1e-11)
    groups, values = np.cumsum(is_first) - 1, s.ravel()
    heads = s[is_first][groups]
    means = heads + (np.bincount(groups, values - heads) / np.bincount(groups))[groups]
    noise = 1e-14 * np.minimum(s[:, 0], 1e2 if has_gradient else 1e6)
    return np.where(means < noise.repeat(s.shape[1]), 0, means).reshape(s.shape)


def _directly(c: float, s: np.ndarray, rows: np.ndarray, found: bessel.Rest) -> None:
    """Fill these rows, a pattern of ties and zeros at a time."""
    ranks, is_first = np.count_nonzero(s[rows], axis=1), np.diff(s[rows], axis=1, prepend=np.inf) != 0
    keys = np.column_stack([ranks, is_first])
    is_uniform = (keys == keys[0]).all()
    labels = (
        np.zeros(len(rows), int) if is_uniform else np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    )
    for label in range(labels.max() + 1):
        chosen, first = rows[labels == label], (labels == label).argmax()
        rank = ranks[first]
        starts = np.flatnonzero(is_first[first, :rank])
        counts = tuple(np.diff(starts, append=rank).tolist())
        part = bessel.rest(c, 0.5, s[chosen][:, starts], counts, Budget(), TOLERANCE / 10)
        found.log[chosen], found.error[chosen] = part.log, part.error
        found.slopes[chosen, :rank] = part.slopes.repeat(counts, axis=1)
        found.gaps[chosen, :rank] = part.gaps.repeat(counts, axis=1)


def rest(c: float, s: np.ndarray, has_gradient: bool) -> bessel.Rest:
    """For falling rows. It warns of an error above the tolerance."""
    s = _tied(s, has_gradient) if s.shape[1] > 1 else s
    leading = bessel.exponent(c, s).sum(axis=1)
    found = bessel.Rest(np.zeros(len(s)), np.zeros(s.shape), np.ones(s.shape), np.where(s[:, 0], np.inf, 0))
    is_direct = (leading > _LARGE) | (s.shape[1] == 1) & (leading > 1) & (
        np.hypot(c, s[:, 0]) >= bessel.LEAST
    )
    if is_direct.any():
        _directly(c, s, np.flatnonzero(is_direct), found)
    allowed = TOLERANCE * np.fmax(1, np.abs(found.log) * (found.error < 1))
    if (left := ~(found.error <= np.maximum(allowed, 2 * UNIT * leading))).any():
        if not s[left].max() < 1e154:
            raise ConvergenceError(
                f"0F1 of {s.shape[1]} values, of up to {s.max():.1e}, is out of reach; {WAY_OUT}"
            )
        result = evaluate([], [c], Spectrum(s[left] ** 2 / 4), gradient=has_gradient, rtol=TOLERANCE / 10)
        found.log[left] = result.log_abs - leading[left]
        found.error[left] = np.where(
            result.converged, result.error + 3 * UNIT * leading[left], 0
        )  # or it has warned
        if has_gradient:
            found.slopes[left], found.gaps[left] = result.gradient, 1 - result.gradient * s[left] / 2
    if (is_short := found.error > TOLERANCE * np.maximum(1, np.abs(found.log))).any():
        worst = found.error[is_short].max()
        warn(f"a logarithm of 0F1 has an estimated error of {worst:.0e}; {WAY_OUT}", AccuracyWarning)
    return found


def constants(n: float, s: np.ndarray, has_means: bool) -> Constants:
    """For singular values along the last axis, in any order."""
    rows = s.reshape(-1, s.shape[-1])
    order = np.argsort(-rows, axis=1, kind="stable")
    found = rest(n / 2, np.take_along_axis(rows, order, axis=1), has_means)
    log, scaled = (
        found.log.reshape(s.shape[:-1]) + bessel.exponent(n / 2, s, is_scaled).sum(axis=-1)
        for is_scaled in (False, True)
    )
    if not has_means:
        return Constants(log, scaled, s[..., :0], s[..., :0], s[..., :0])
    back = np.argsort(order, axis=1)
    slopes, gaps = (np.take_along_axis(v, back, axis=1).reshape(s.shape) for v in (found.slopes, found.gaps))
    return Constants(log, scaled, slopes * s / 2, gaps, (s * gaps).sum(axis=-1))
