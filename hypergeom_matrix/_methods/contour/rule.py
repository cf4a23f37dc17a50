"""The trapezoidal rule, in doubles, for Φ = (Γ(c) / 2πi) ∫ exp(z) ∏ (z − x_g)^(−w_g) dz, where c = Σ w_g.

Symbols are those of docs/methods/contour.md. A node is the saddle point plus δ, and u_g = 1 / (saddle − x_g).
"""

import math
from typing import NamedTuple

import numpy as np

from ..._numbers.arithmetic import UNIT
from ..._numbers.compile import generic, kernel
from ..._numbers.limits import SLICE
from ..rows import LOST

ANGLE = math.pi / 8  # between the vertical and the asymptotes, and half the width of the strip of analyticity
STEP = 0.07
NODES = 88

_ANGLES = 1j * STEP * np.arange(NODES) - ANGLE
_SHAPE = np.sin(_ANGLES) + math.sin(ANGLE)
_SLOPE = np.cos(_ANGLES) * np.where(np.arange(NODES), 1, 0.5) * STEP / np.pi
#: Up to this c, and for weights that are multiples of ½, square roots and a table take the place of all logarithms.
TABULATED = 500
_WIDTHS = 2 ** (np.arange(24) / 2 - 1)
_FACTORS = _SLOPE * np.exp(
    np.maximum(_WIDTHS[:, None] * _SHAPE.real, -400) + 1j * _WIDTHS[:, None] * _SHAPE.imag
)


class Integral(NamedTuple):
    top: np.ndarray  # the largest x whose weight is not 0
    log_rest: np.ndarray  # log Φ − top
    shares: np.ndarray  # ∂ log Φ / ∂x_g, which sum to 1
    error: np.ndarray  # relative, of Φ and of each share


@generic
def _log_gamma_scaled(c: float) -> float:
    """log Γ(c) − c log c + c."""
    if c < 12:
        return math.lgamma(c) - c * math.log(c) + c
    r = 1 / (c * c)
    series = 1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r * (1 / 1188 - r * 691 / 360360))))
    return math.log(2 * math.pi / c) / 2 + series / c


@generic
def saddle_point(half: np.ndarray, w: np.ndarray, first: int) -> tuple[float, float]:
    """Its distance from the top point, and the width of the peak. Newton's method climbs to Σ w u = 1.

    The top point counts for at least ½ and no point for less than 0, so that the contour keeps clear of them.
    """
    z, bend = max(w[first], 0.5), 1.0
    for _ in range(200):
        total, bend = 0.0, 0.0
        for g in range(len(w)):
            if w[g] > 0 or g == first:
                u, weight = 0.5 / (z / 2 + half[g]), max(w[g], 0.5 * (g == first))
                total += weight * u
                bend += weight * u * u
        step = total * (total - 1) / bend
        if not step * step * bend > 1e-3:
            break
        z += step
    return z, 1 / math.sqrt(bend)


@generic
def _by_roots(
    re: np.ndarray, im: np.ndarray, along: np.ndarray, up: np.ndarray, u: float, count: int
) -> None:
    """Multiply the terms `count` times by (1 + δu)^(−½)."""
    for _ in range(count):
        for j in range(NODES):
            a, b = 1 + u * along[j], u * up[j]
            size = math.sqrt(a * a + b * b)  # below the axis, |a| < 0.42 b, so the next sum does not cancel
            scale = 1 / (size * math.sqrt(2 * (size + a)))
            p, q = (size + a) * scale, b * scale
            re[j], im[j] = re[j] * p + im[j] * q, im[j] * p - re[j] * q


@generic
def _sum(terms: np.ndarray) -> tuple[float, float, float]:
    """The sum, the relative error of the rule, and the sum of moduli. Half the nodes give half the digits."""
    even, odd, size = 0.0, 0.0, 0.0
    for j in range(0, NODES, 2):
        even += terms[j]
        odd += terms[j + 1]
        size += abs(terms[j]) + abs(terms[j + 1])
    total = even + odd
    coarse, end = abs((even - odd) / total), (abs(terms[NODES - 2]) + abs(terms[NODES - 1])) / abs(total)
    return total, coarse * (1e-7 + 3 * coarse) + 10 * end, size / abs(total)


@kernel
def _run(x: np.ndarray, weights: np.ndarray, tables: np.ndarray, out: np.ndarray, shares: np.ndarray) -> None:
    along, up, size = tables[0, 0], tables[0, 1], x.shape[1]
    half, re, im, divided = np.empty(size), np.empty(NODES), np.empty(NODES), np.empty(NODES)
    for row in range(len(x)):
        w = weights[row % len(weights)]
        c, first, has_roots = 0.0, 0, True
        for g in range(size):
            c += w[g]
            has_roots &= 0 <= w[g] <= 8 and 2 * w[g] == math.floor(2 * w[g])
            if w[g] != 0 and (w[first] == 0 or (x[row, g], w[g]) > (x[row, first], w[first])):
                first = g
        for g in range(size):
            half[g] = x[row, first] / 2 - x[row, g] / 2  # the whole difference can overflow
        saddle, width = saddle_point(half, w, first)
        has_roots &= c <= TABULATED and 0.5 <= width < 1000
        level = int(2 * math.log2(2 * width)) if has_roots else 0
        width = 2 ** (level / 2 - 1) if has_roots else width
        for j in range(NODES):
            re[j] = tables[2 + level, 0, j] if has_roots else width * along[j]
            im[j] = tables[2 + level, 1, j] if has_roots else width * up[j]

        # The logarithm at the saddle, what its sum has rounded away, and the squares of its terms' errors.
        log_rest, lost, spread = saddle - c, 0.0, (saddle - c) ** 2
        noise = 3 + 2 * width + math.sqrt(size)
        for g in range(size):
            if w[g] == 0:
                continue
            ratio, u = (saddle / 2 + half[g]) / c, width / 2 / (saddle / 2 + half[g])
            is_near = 0.25 < ratio < 1
            log = math.log1p((saddle - c + 2 * half[g]) / c) if is_near else math.log(ratio) + math.log(2)
            term, before = -w[g] * log, log_rest
            log_rest += term
            lost += (before - log_rest) + term if abs(before) > abs(term) else (term - log_rest) + before
            spread += (w[g] * (3 * abs(log) + (2 * half[g] / c if is_near else 2))) ** 2
            if has_roots:
                _by_roots(re, im, along, up, u, int(2 * w[g]))
                noise += 2 * w[g]
            else:
                noise += 2 * abs(w[g]) * u
                for j in range(NODES):
                    a, b = u * along[j], u * up[j]
                    re[j] -= w[g] * math.log1p(a * (2 + a) + b * b) / 2
                    im[j] -= w[g] * math.atan2(b, 1 + a)
        for j in range(0 if has_roots else NODES):
            modulus = math.exp(re[j])
            p, q = modulus * math.cos(im[j]), modulus * math.sin(im[j])
            re[j], im[j] = (
                p * tables[1, 0, j] - q * tables[1, 1, j],
                p * tables[1, 1, j] + q * tables[1, 0, j],
            )

        total, error, moduli = _sum(re)
        worst = 0.0
        for g in range(shares.shape[1]):
            if w[g] == 0:
                continue
            u = 0.5 / (saddle / 2 + half[g])
            for j in range(NODES):
                a, b = 1 + u * width * along[j], u * width * up[j]
                divided[j] = (re[j] * a + im[j] * b) / (a * a + b * b)
            part, miss, magnitude = _sum(divided)
            shares[row, g] = w[g] * u * part / total
            worst = max(worst, miss + UNIT * noise * magnitude)
        # Weights of both signs lose the digits of a small c, to which Γ(c) is sensitive.
        error += UNIT * size * (np.abs(w).sum() - c) / c if c > 0 else math.inf
        out[row, 0] = x[row, first]
        out[row, 1] = log_rest + (lost + _log_gamma_scaled(c) + math.log(total * width))
        error += worst + UNIT * noise * moduli
        of_logarithm = UNIT * (math.sqrt(spread) + abs(log_rest) + 4 * min(c, 12))
        out[row, 2] = error + of_logarithm if error < LOST else math.inf


_TABLES = np.ascontiguousarray([(row.real, row.imag) for row in (_SHAPE, _SLOPE, *_FACTORS)])


def work(points: int, has_roots: bool) -> float:
    """Of one row."""
    return NODES * (2 * points + 3 if has_roots else 30 * points + 30)


def integrate(x: np.ndarray, weights: np.ndarray, has_shares: bool) -> Integral:
    """For rows of points, with one row of weights or one for each. Where Φ is not positive, its logarithm is NaN."""
    x, weights = (np.require(np.atleast_2d(array), float, ["C", "W"]) for array in (x, weights))
    out, shares = np.empty((len(x), 3)), np.zeros((len(x), x.shape[1] * has_shares))
    step = 1 + int(SLICE / work(x.shape[1], False))
    for start in range(0, len(x), step):
        rows = slice(start, start + step)
        _run(x[rows], weights[rows] if len(weights) > 1 else weights, _TABLES, out[rows], shares[rows])
    return Integral(out[:, 0], out[:, 1], shares, out[:, 2])
