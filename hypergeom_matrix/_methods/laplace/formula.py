"""Butler and Wood's calibrated Laplace approximations of 0F1, 1F1 and 2F1, in the form of docs/methods/laplace.md.

Each eigenvalue x has a saddle-point coordinate L, and for all three functions

    log F = Σ_i [ a log U_i + b log V_i + e log S_i + λ L_i / S_i ] − ½ Σ_{i≤j} log(1 − K L_i L_j)
    L = 2x / (c² − m x + c √D),    U = 1 + k_u L,    V = 1 + k_v L,    S = 1 + k_s L

Nothing is divided by a parameter, so c = a and c < a need no special formula.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._numbers.compile import generic, kernel

_LANES = 64  # spectra that go through the vector loops together
_CANCELLED = 1e-3  # a factor 1 + kL below this has lost digits, and is computed the careful way
_TINY = 1e-250  # a running product below this may be about to underflow
_TURNING = 0.25  # the largest K L² accepted on the way to 1, where F starts to oscillate
_PAIRS_PER_CALL = 1 << 27  # a running kernel ignores Ctrl-C

# Offsets of the running products of U, V, S and the pair factors, of the first three less 1, and of Σ L / S.
_U, _V, _S, _PAIRS, _DU, _DV, _DS, _LINEAR = range(0, 8 * _LANES, _LANES)


class Constants(NamedTuple):
    """The formula's constants. D = (c + g x)² − 4 k x for U and V, and (c + g x)² − 4 k x (1 − r x) for S."""

    c: float
    m: float
    K: float
    a: float
    b: float
    e: float
    lam: float
    k_u: float
    k_v: float
    k_s: float
    g_u: float
    g_v: float
    g_s: float
    r: float
    turning_side: float  # the sign of the eigenvalues at which the function oscillates; 0 if there are none


def constants(upper: tuple[float, ...], c: float) -> Constants:
    """The constants for pF1(upper; c)."""
    if len(upper) == 2:
        a, b = sorted(upper)
        k_u, k_v = b * (c - a), a * (c - b)
        m = k_u + k_v
        side = 0.0 if 0 < a < c or 0 < b < c else math.copysign(1.0, m)
        return Constants(
            c, m, k_u * k_v, a, b, c - a - b, 0.0, k_u, k_v, -a * b, b - a, a - b, -a - b, 1.0, side
        )
    if len(upper) == 1:
        (a,) = upper
        m = c - 2 * a
        side = 0.0 if 0 < a < c else math.copysign(1.0, m)
        return Constants(c, m, a * (a - c), a, 0.0, c - a, a * c, c - a, -a, -a, 1.0, -1.0, -1.0, 0.0, side)
    return Constants(c, -2.0, 1.0, 0.0, 0.0, c, 2 * c, -1.0, -1.0, -1.0, 0.0, 0.0, 0.0, 0.0, -1.0)


@generic
def _saddle(p: Constants, x: float, h: float) -> tuple[float, float]:
    """√D and L at the eigenvalue x / h, with √D times h. The scale h keeps squares of huge eigenvalues finite."""
    # D has three forms g² + rest; the one with the largest rest cancels least.
    g, rest = p.c * h + p.g_s * x, -4 * p.k_s * x * (h - p.r * x)
    if -4 * p.k_u * x * h > rest:
        g, rest = p.c * h + p.g_u * x, -4 * p.k_u * x * h
    if -4 * p.k_v * x * h > rest:
        g, rest = p.c * h + p.g_v * x, -4 * p.k_v * x * h
    root = math.sqrt(g * g + rest)
    line = p.c * p.c * h - p.m * x
    numerator, denominator = 2 * x, line + p.c * root
    if line < 0:
        numerator, denominator = line - p.c * root, 2 * p.K * x
    return root, numerator / denominator


@generic
def _plus(root: float, g: float, rest: float) -> float:
    """root + g without cancellation, given root² − g² = rest."""
    return root + g if g >= 0 else rest / (root - g)


@generic
def _log_near_one(value: float, excess: float) -> float:
    """log(value), by way of excess = value − 1 where that holds more digits."""
    return math.log1p(excess) if abs(excess) < 0.5 and abs(1 + excess - value) < 1e-14 else math.log(value)


@generic
def _times(product: float, factor: float) -> float:
    return product * factor if (factor > _CANCELLED) & (product > _TINY) else math.nan


@kernel
def _by_products(p: Constants, x: np.ndarray, out: np.ndarray) -> None:
    """Simple eigenvalues, the batch in the vector lanes, four logarithms a spectrum. NaN where that is unsafe."""
    size, n = x.shape
    L = np.empty((n, _LANES))
    state = np.empty(8 * _LANES)  # one array at fixed offsets, so that the compiler can see no overlap
    for start in range(0, size, _LANES):
        lanes = min(_LANES, size - start)
        for k in range(lanes):
            for i in range(n):
                L[i, k] = x[start + k, i]
        for k in range(8 * _LANES):
            state[k] = 1.0 if k < _DU else 0.0
        for i in range(n):
            for k in range(lanes):
                root, saddle = _saddle(p, L[i, k], 1.0)
                turning = (p.turning_side * L[i, k] > 0) & (p.K * saddle * saddle > _TURNING)
                L[i, k] = math.nan if turning | (p.r * L[i, k] > 1) | (root > 1e150) else saddle
            for k in range(lanes):
                u, v, s = p.k_u * L[i, k], p.k_v * L[i, k], p.k_s * L[i, k]
                state[_U + k] = _times(state[_U + k], 1 + u)
                state[_V + k] = _times(state[_V + k], 1 + v)
                state[_S + k] = _times(state[_S + k], 1 + s)
                state[_DU + k] += u + u * state[_DU + k]
                state[_DV + k] += v + v * state[_DV + k]
                state[_DS + k] += s + s * state[_DS + k]
            if p.lam != 0:
                for k in range(lanes):
                    state[_LINEAR + k] += L[i, k] / (1 + p.k_s * L[i, k])
            for j in range(i + 1):
                for k in range(lanes):
                    state[_PAIRS + k] = _times(state[_PAIRS + k], 1 - p.K * L[i, k] * L[j, k])
        for k in range(lanes):
            out[start + k] = (
                p.a * _log_near_one(state[_U + k], state[_DU + k])
                + p.b * _log_near_one(state[_V + k], state[_DV + k])
                + p.e * _log_near_one(state[_S + k], state[_DS + k])
                + p.lam * state[_LINEAR + k]
                - 0.5 * math.log(state[_PAIRS + k])
            )


@generic
def one_eigenvalue(p: Constants, x: float) -> tuple[float, float, float]:
    """The one-body term, L and δ = 1 − K L², each to full precision. The term is NaN where the method fails."""
    h = 1 / max(1.0, abs(x))
    beyond = p.r * x > 1
    x *= h
    root, L = _saddle(p, x, h)
    scale = p.c / _plus(p.c * root, p.c * p.c * h - p.m * x, -4 * p.K * x * x)
    U = scale * _plus(root, p.c * h + p.g_u * x, -4 * p.k_u * x * h)
    V = scale * _plus(root, p.c * h + p.g_v * x, -4 * p.k_v * x * h)
    S = scale * _plus(root, p.c * h + p.g_s * x, -4 * p.k_s * x * (h - p.r * x))
    delta = 2 * root * scale
    term = p.a * _log_near_one(U, p.k_u * L) + p.b * _log_near_one(V, p.k_v * L)
    term += p.e * _log_near_one(S, p.k_s * L) + p.lam * (L / S)
    if beyond or not delta > 0 or (p.turning_side * x > 0 and delta < 1 - _TURNING):
        term = math.nan
    return term, L, delta


@generic
def pair_factor(K: float, L_i: float, L_j: float, delta_i: float, delta_j: float) -> float:
    """1 − K L_i L_j, also where it is close to 0."""
    product = K * L_i * L_j
    if product < 0.5:
        return 1 - product
    return (delta_i + delta_j - delta_i * delta_j) / (1 + product)


@kernel
def _by_logarithms(p: Constants, x: np.ndarray, counts: np.ndarray, out: np.ndarray) -> None:
    """Fill the elements of `out` that are not finite: any multiplicities, any size of eigenvalue."""
    size, n = x.shape
    L, delta = np.empty(n), np.empty(n)
    for k in range(size):
        if math.isfinite(out[k]):
            continue
        total, run = 0.0, 1.0
        for i in range(n):
            term, L[i], delta[i] = one_eigenvalue(p, x[k, i])
            total += counts[i] * (term - 0.25 * (counts[i] + 1) * math.log(delta[i]))
            for j in range(i):
                factor = pair_factor(p.K, L[i], L[j], delta[i], delta[j])
                weight = counts[i] * counts[j]
                if weight == 1 and 1e-50 < factor < 1e50 and _TINY < run * factor < 1 / _TINY:
                    run *= factor
                else:
                    total -= 0.5 * (weight * math.log(factor) + math.log(run))
                    run = 1.0
        total -= 0.5 * math.log(run)
        out[k] = total if math.isfinite(total) else math.nan


def _closed_form(upper: tuple[float, ...], c: float, x: np.ndarray, counts: np.ndarray) -> np.ndarray | None:
    """Where a parameter is 0 or c the integral collapses to a point, and the value is exact."""
    if 0 in upper:
        return np.zeros(len(x))
    if c not in upper:
        return None
    with np.errstate(all="ignore"):
        terms = x if len(upper) == 1 else -upper[1 - upper.index(c)] * np.log1p(-x)
        total = np.cumsum(terms * counts, axis=1)[:, -1] + 0.0  # in a fixed order, whatever the batch
    return np.where(np.isfinite(total), total, np.nan)


def log_value(upper: tuple[float, ...], c: float, x: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The calibrated log pF1(upper; c; X) for p ≤ 2 at each row of eigenvalues; NaN where the method does not apply."""
    upper, c = tuple(float(a) for a in upper), float(c)
    size, n = x.shape
    if size == 0 or n == 0:
        return np.zeros(size)
    x = np.require(x, np.float64, ["C", "W"])  # one compiled signature
    counts = np.require(counts, np.float64, ["C", "W"])
    exact = _closed_form(upper, c, x, counts)
    if exact is not None:
        return exact
    out = np.full(size, np.nan)
    if c > 0:
        p = constants(upper, c)
        simple = bool((counts == 1).all())
        step = max(1, _PAIRS_PER_CALL // (n * n))
        for start in range(0, size, step):
            rows, part = x[start : start + step], out[start : start + step]
            if simple:
                _by_products(p, rows, part)
            if not np.isfinite(part).all():
                _by_logarithms(p, rows, counts, part)
    if 2 * c <= counts.sum() - 1 or c <= 0:  # among the series' poles, which the formula does not see
        rank = (x != 0) @ counts
        out[2 * c <= rank - 1] = np.nan
        out[rank == 0] = 0.0
    return out
