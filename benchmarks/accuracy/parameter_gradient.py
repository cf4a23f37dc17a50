"""Holds the gradient in the parameters against one-sided differences of `hm.mp`'s values in 60 digits or more.

python -m benchmarks.accuracy.parameter_gradient [CASES] [FIRST_SEED]
"""

import sys

import mpmath
import numpy as np

import hypergeom_matrix as hm


def reference(upper, lower, x, y=None, extra=0, **options):
    """Good for slopes up to 10**(25 + extra)."""
    with mpmath.workdps(100 + extra):
        given, step = [mpmath.mpmathify(v) for v in (*upper, *lower)], mpmath.mpf(10) ** -(42 + extra)

        def value(j):
            moved = [v + step * (i == j) for i, v in enumerate(given)]
            return hm.mp.hyppfq(moved[: len(upper)], moved[len(upper) :], x, y, dps=60 + extra, **options)

        centre = value(None)
        return np.array([complex((value(j) / centre - 1) / step) for j in range(len(given))])


def case(seed):
    """The largest error, over the tolerance."""
    rng = np.random.default_rng(seed)
    n, p, alpha = int(rng.integers(1, 4)), int(rng.integers(3)), float(rng.choice([2, 1, 0.5]))
    c = (n - 1) / alpha + 10 ** rng.uniform(-2, 2)
    upper = [float(a) for a in rng.choice([-1, 1, 1, 1], p) * 10 ** rng.uniform(-2, 1.5, p)]
    if p and rng.random() < 0.4:  # it ends the series or its rows, in some form; or nearly
        c = round(8 * c + 1) / 8
        upper[0] = float(rng.choice([0, -1, -4, 1 / alpha, c, c + 2, c - 1 / alpha]))
        upper[0] += rng.choice([0, 1]) * 10 ** rng.uniform(-12, -2)
    x = rng.uniform(-1, 1, n) * 10 ** rng.uniform(-1, 2.3) if p < 2 else 1 - 10 ** rng.uniform(-1.2, 1, n)
    lower = [c]
    if rng.random() < 0.3:  # a general series, which only Jack recursion sums
        upper, lower = [*upper, rng.uniform(0.2, 4)], [c, (n - 1) / alpha + rng.uniform(0.2, 4)]
        x = x.clip(-8, 8) / n**2 if p < 2 else rng.uniform(-1, 1, n) * (1.3 - 0.4 * n)
    result = hm.evaluate(upper, lower, x, alpha=alpha, parameter_gradient=True)
    found = np.concatenate([result.upper_gradient, result.lower_gradient])
    expected = reference(
        upper, lower, x, alpha=alpha, extra=max(0, int(np.log10(1 + np.abs(found).max())) - 20)
    )
    return (np.abs(found - expected) / np.maximum(1, np.abs(expected))).max() / 1e-12


def main(count=300, first=0):
    ratios = np.array([case(seed) for seed in range(first, first + count)])
    print(f"{count} cases; the largest error is {ratios.max():.2g} of the tolerance")
    print(
        "beyond it:", {first + int(i): f"{ratios[i]:.2g}" for i in np.flatnonzero(~(ratios <= 1))} or "none"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
