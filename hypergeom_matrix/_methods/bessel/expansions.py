"""The leading exponent of 0F1(c; S²/4), and the expansions of what it leaves where all is large.

Symbols are those of docs/methods/bessel.md. Each row of `s` holds distinct values, with multiplicities `counts`.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from ..._numbers.arithmetic import UNIT
from ..._numbers.exact import context

_TERMS = 13  # of Debye's expansion, which then holds to 16 digits from
LEAST = 40  # this √(c² + s²) on


class Rest(NamedTuple):
    """What the leading exponent leaves of the function."""

    log: np.ndarray  # log F − Σ Λ(s)
    slopes: np.ndarray  # ∂ log F / ∂x for one copy of each value, with x = s²/4
    gaps: np.ndarray  # 1 − ∂ log F / ∂s, which keeps its digits where it is small
    error: np.ndarray  # of `log`, and relative of `slopes`


def pull(c: float, s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """ρ = Λ′(s) = s / (q + c), and 1 − ρ."""
    q = np.hypot(c, s)
    return s / (q + c), (c + c * (c / (q + s))) / (q + c)


def exponent(c: float, s: np.ndarray, is_scaled: bool = False) -> np.ndarray:
    """Λ(s), or with `is_scaled` Λ(s) − s."""
    rho, gap = pull(c, s)
    return s * (-gap if is_scaled else rho) - c * np.log1p(s * rho / (2 * c))


@functools.lru_cache(256)
def _constant(c: float, k: float, m: int) -> float:
    """Of the rest at large s. Its terms, of the size c log c, cancel."""
    ctx = context()
    with ctx.workdps(25 + int(math.log10(1 + c * m))):
        orders = [c - i * ctx.mpf(k) for i in range(m)]
        gammas = ctx.fsum(ctx.loggamma(z) + (z - 1) * ctx.ln2 for z in orders)
        return float(gammas + m * (c - c * ctx.log(2 * c) - ctx.log(2 * ctx.pi) / 2))


@functools.cache
def _debye_table() -> np.ndarray:
    """Row j holds the coefficients of u_j(t) / t^j in t², for Debye's polynomials u_j."""
    table, u, t = np.zeros((_TERMS, _TERMS)), Polynomial([1]), Polynomial([0, 1])
    for j in range(_TERMS):
        table[j, : j + 1] = u.coef[j::2]
        u = t**2 * (1 - t**2) * u.deriv() / 2 + ((1 - 5 * t**2) * u).integ() / 8
    return table


def debye(c: float, s: np.ndarray) -> Rest:
    """For one value: the expansion of I_ν(s) that is uniform in ν = c − 1."""
    s, nu, table, order = s[:, 0], c - 1, _debye_table(), np.arange(_TERMS)
    q, r = np.hypot(c, s), np.hypot(nu, s)
    by_size, by_angle = (np.vander(v, _TERMS, increasing=True) for v in (1 / r, (nu / r) ** 2))
    series, bend = (
        np.einsum("ij,ij->i", by_size @ coefficients, by_angle)
        for coefficients in (table, table * (0.5 + order[:, None] + 2 * order))
    )
    excess, bend = (c + nu) / (q + r), bend / series / r / r
    log = nu * np.log1p((1 + excess) / (r + nu)) - excess + np.log((q + c) / np.sqrt(r) * series)
    error = np.where(r >= LEAST - 1, UNIT * (20 + 2 * np.abs(np.log(q))), np.inf)
    slopes, gaps = 2 / (r + nu) - 2 * bend, pull(nu, s)[1] + s * bend
    return Rest(log + _constant(c, 0.0, 1), slopes[:, None], gaps[:, None], error)


def _couplings(c: float, k: float, m: float) -> tuple[float, float, float]:
    a = c - k * (m - 1) - 0.5
    return a, -a * (a - 1) / 2, -k * (k - 1) / 2


def hankel_error(c: float, k: float, s: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """An estimate, which errs high, of the terms of third order."""
    m, single = counts.sum(), 1 / s
    _, A, B = _couplings(c, k, m)
    size, reach = abs(A) + abs(B) * (m - 1) / 2, single + k * (single @ counts)[:, None]
    error = size * (single * (size / 3 * single**2 + 2 * reach**2)) @ counts
    return np.where(s.min(axis=1) > LEAST + 10 * k * m, error, np.inf)  # else exp(−2s) can matter


def hankel(c: float, k: float, s: np.ndarray, counts: np.ndarray) -> Rest:
    """For any number of values, all far above c: the expansion in 1/s, through the second order."""
    m, others = counts.sum(), counts - np.eye(len(counts))
    a, A, B = _couplings(c, k, m)
    single, pair = 1 / s, 0.5 / (s[:, :, None] / 2 + s[:, None, :] / 2)
    total = (single @ counts)[:, None]
    r1, r2, r3 = ((others * pair**power).sum(axis=2) for power in (1, 2, 3))
    powers = (
        np.log(s) / 2
        + k * (others * np.log(s[:, :, None] * pair)).sum(axis=2) / 2
        + k * (m - 1) / 2 * np.log(s)
    )
    leading = c * np.arcsinh(c * single) - c * c / (np.hypot(c, s) + s)
    first = A * single + B * r1 / 2
    second = A * single * ((1 - k) * single + k * total) / 2 + B * ((1 - k) * r2 + k * r1**2) / 4
    gaps = a * single + k * r1 + A * single**2 * (1 + (1 - k) * single + k * total) + B * (r2 + (1 - k) * r3)
    gaps += B * k / 2 * (r1 * r2 + (others * pair**2 * r1[:, None, :]).sum(axis=2))
    constant = _constant(c, k, int(m))
    error = hankel_error(c, k, s, counts) + UNIT * (
        10 + abs(constant) + 4 * (np.abs(powers) + leading) @ counts
    )
    return Rest((powers + leading + first + second) @ counts + constant, 2 * single * (1 - gaps), gaps, error)
