"""The speed and accuracy of the constants of hm.stats: ``python -m benchmarks.distributions``.

Each timing is warm, and includes building the distribution. Each error is against the hypergeometric formula,
summed in 60 digits.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np

import hypergeom_matrix as hm
from hypergeom_matrix.stats import bingham, matrix_fisher

from .speed.timing import best_times


def timings() -> Iterator[tuple[str, float]]:
    cases = {}
    noise = np.random.default_rng(0).normal(size=(100_000, 4, 4))
    for size in (1, 1000):
        stack = size * (noise + noise.swapaxes(1, 2))
        cases[f"100,000 Bingham constants on S³, full matrices with entries of about {size}"] = (
            lambda stack=stack: bingham(stack).log_normalizer
        )
    for name, call in cases.items():
        yield name, best_times(call, seconds=1.5)[0]


def constant_errors() -> Iterator[tuple[str, float]]:
    """Errors of log constants, divided by the larger of 1 and their size, for concentrations up to 3,000."""
    rng, sizes = np.random.default_rng(0), (0.1, 3, 100, 3000)

    def error(found: float, exact: Any) -> float:
        return float(abs(found - exact) / max(1, abs(exact)))

    for n in (3, 4, 30):
        log_area = math.log(2) + n / 2 * math.log(math.pi) - math.lgamma(n / 2)
        spectra = [size * rng.random(n) for size in sizes]
        exact = [mpmath.log(hm.mp.hyppfq([0.5], [n / 2], x, dps=60)) + log_area for x in spectra]
        yield (
            f"Bingham in {n} dimensions",
            max(map(error, (bingham(x).log_normalizer for x in spectra), exact)),
        )
    values = [size * rng.random(3) for size in sizes]
    exact = [mpmath.log(hm.mp.hyppfq([], [2.5], [Fraction(v) ** 2 / 4 for v in s], dps=60)) for s in values]
    found = (matrix_fisher(np.eye(5, 3) * s).log_normalizer for s in values)
    yield "Matrix Fisher on 5×3 frames", max(map(error, found, exact))


def main() -> None:
    print("| Task (target: under 1 s) | Seconds |\n| --- | --- |")
    for name, seconds in timings():
        print(f"| {name} | {seconds:.3f} |", flush=True)
    print("\n| `log_normalizer` | Largest error |\n| --- | --- |")
    for name, error in constant_errors():
        print(f"| {name} | {error:.0e} |", flush=True)


if __name__ == "__main__":
    main()
