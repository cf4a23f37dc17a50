"""The speed and accuracy of the largest and smallest roots.

    python -m benchmarks.speed.roots [rows] [calls] [errors]

Each timing is warm, and includes building the distribution. A unit is one value of 1F1(2.2; 5.5) in a large real
batch with n = 3, timed beside each row. Each error is against the hypergeometric formula, summed in 60 digits.
"""

import sys
from fractions import Fraction

import mpmath
import numpy as np

import hypergeom_matrix as hm
from hypergeom_matrix.stats import roy_root, wishart_max_eig

from .cliffs import LARGE, ROWS, unit
from .timing import best_times

TAILS = (0.05, 1e-6, 1e-12, 1e-30)

_rng = np.random.default_rng(0)
_FEW, _MANY = _rng.integers(1, 9, ROWS), _rng.integers(10, 3000, ROWS)
_THETA, _X = _rng.uniform(0, 0.6, ROWS), _MANY * _rng.uniform(0.5, 3, ROWS)

BY_ROW = {
    "Roy p-values, dimension 3": lambda: roy_root(3, _FEW, _MANY).sf(_THETA),
    "Roy p-values, dimension 8": lambda: roy_root(8, _FEW, _MANY).sf(_THETA / 10),
    "Wishart p-values, dimension 3": lambda: wishart_max_eig(_MANY, np.eye(3)).sf(_X),
    "Wishart p-values, dimension 8": lambda: wishart_max_eig(_MANY, np.eye(8)).sf(_X),
    "Roy critical values, dimension 3": lambda: roy_root(3, _FEW, _MANY).isf(0.05),
    "Wishart `logcdf`, dimension 3, some far in the lower tail": lambda: wishart_max_eig(
        _MANY, np.eye(3)
    ).logcdf(_X),
}
CALLS = {
    "Null Roy p-value, dimension 4": lambda: roy_root(4, 2, 57).sf(0.35),
    "Null Roy cdf at its 95% point, dimension 50": lambda: roy_root(50, 60, 100).cdf(0.9109),
    "Null Roy cdf near its median, dimension 2,000": lambda: roy_root(2000, 3000, 5000).cdf(0.8554),
    "Wishart p-value near 0.5, identity of order 1,000": lambda: wishart_max_eig(50_000, np.ones(1000)).sf(
        65030.52
    ),
    "The same, order 2,000": lambda: wishart_max_eig(50_000, np.ones(2000)).sf(71900),
    "Wishart p-value, df 12, scales 1 to 10": lambda: wishart_max_eig(12, np.arange(1, 11)).sf(290),
    "Complex Wishart p-value, df 100, 50 scales from 1 to 4": lambda: wishart_max_eig(
        100, np.linspace(1, 4, 50), alpha=1
    ).sf(800),
    "Five Roy quantiles, df 7962 and 2.9856, three ratios": lambda: roy_root(
        3, 7962, 2.9856, [1.0137, 0.8728, 0.7076]
    ).ppf([0.01, 0.05, 0.5, 0.95, 0.99]),
    "Null Roy mean, dimension 4": lambda: roy_root(4, 2, 57).mean(),
    "Wishart mean, df 5, three scales": lambda: wishart_max_eig(5, [1, 0.5, 0.2]).mean(),
}


def rows() -> None:
    print(f"| Each of {ROWS} rows with its own degrees of freedom | Units | µs |\n| --- | ---: | ---: |")
    for name, call in BY_ROW.items():
        ours, units = best_times(call, unit(), seconds=0.3)
        print(f"| {name} | {ours / ROWS / (units / LARGE):.0f} | {1e6 * ours / ROWS:.0f} |", flush=True)


def calls() -> None:
    print("| One call | Seconds |\n| --- | ---: |")
    for name, call in CALLS.items():
        print(f"| {name} | {best_times(call)[0]:.2g} |", flush=True)


def _to_mp(value: Fraction) -> mpmath.mpf:
    return mpmath.mpf(value.numerator) / value.denominator


def _log_multigamma(a: float, m: int) -> mpmath.mpf:
    """Without its power of π, which cancels."""
    return mpmath.fsum(mpmath.loggamma(a - i / 2) for i in range(m))


def _upper_tail(df: float, df_error: float | None, scales: list[float], x: float) -> mpmath.mpf:
    """One minus the hypergeometric formula for the cdf."""
    m, a, h, t = len(scales), df / 2, (len(scales) + 1) / 2, Fraction(x)
    logs = _log_multigamma(h, m) - _log_multigamma(a + h, m)
    if df_error is None:
        upper, y = [h], [t / 2 / Fraction(s) for s in scales]
        logs -= _to_mp(sum(y, Fraction(0)))
    else:
        b = df_error / 2
        upper, y = [h, a + b], [t / (t + Fraction(s) * (1 - t)) for s in scales]
        logs += _log_multigamma(a + b, m) - _log_multigamma(b, m)
        logs += b * mpmath.fsum(mpmath.log(_to_mp(1 - v)) for v in y)
    logs += a * mpmath.fsum(mpmath.log(_to_mp(v)) for v in y)
    return 1 - mpmath.exp(logs) * hm.mp.hyppfq(upper, [a + h], y, dps=60)


def errors() -> None:
    print("| Relative error of `sf` at | " + " | ".join(f"{q:g}" for q in TAILS) + " |")
    print("| --- " * (1 + len(TAILS)) + "|")
    for name, df, df_error, scales in (
        ("Wishart, df 5, scales 1, 0.5, 0.2", 5, None, [1, 0.5, 0.2]),
        ("Wishart, df 20, identity of order 10", 20, None, [1] * 10),
        ("Roy, dimension 4, df 2 and 57", 2, 57, [1] * 4),
        ("Roy, dimension 6, df 3 and 5000", 3, 5000, [1] * 6),
        ("Roy, df 5 and 40, ratios 1, 2, 4", 5, 40, [1, 2, 4]),
    ):
        law = wishart_max_eig(df, scales) if df_error is None else roy_root(len(scales), df, df_error, scales)
        with mpmath.workdps(80):
            points = law.isf(TAILS).tolist()
            misses = [float(abs(law.sf(x) / _upper_tail(df, df_error, scales, x) - 1)) for x in points]
        print(f"| {name} | " + " | ".join(f"{miss:.0e}" for miss in misses) + " |", flush=True)


if __name__ == "__main__":
    for part in (rows, calls, errors):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
            print()
