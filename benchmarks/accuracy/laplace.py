"""The error of the Laplace approximation against the exact value, and how Result.error compares with it.

    python -m benchmarks.accuracy.laplace

From n = 20 on, a spectrum has ten distinct values. A case whose exact value needs more than WORK is left out.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import hypergeom_matrix as hm

from .large import REGIONS, ULP, Draw

SIZES, SCALES = (2, 5, 10, 20, 50, 100), (1, 10, 100)
KINDS = {"0F1": 0, "1F1": 1, "2F1": 2, "2F1, a and b above c": 2}
CASES, WORK = 20, 6e8


def cases(kind: str, n: int, scale: int) -> Iterator[tuple[np.ndarray, float, hm.Spectrum]]:
    rng, p, groups = np.random.default_rng([list(KINDS).index(kind), n, scale]), KINDS[kind], min(n, 10)
    for _ in range(CASES):
        c, shares = n * scale * rng.uniform(1, 1.5), rng.uniform(0.1, 0.9, p)
        upper = c + shares**3 * c if "above" in kind else (n - 1) / 2 + shares * (c - n + 1)
        x = rng.uniform(0, 1, groups) * (c * c, 2 * c, 0.9)[p] * rng.uniform(0.05, 1)
        yield upper, c, hm.Spectrum(x, [n // groups] * groups)


def hard_cases(count: int = 1100) -> Iterator[tuple[Any, float, hm.Spectrum]]:
    """From the real regions of the sweep, with up to five distinct eigenvalues."""
    regions = [draw for name, draw in REGIONS.items() if name not in ("complex", "c below (n − 1)/2")]
    for index in range(count):
        rng = np.random.default_rng([1, index])
        n = int(rng.choice(SIZES))
        (upper, c, x), groups = regions[index % len(regions)](Draw(rng, n)), min(n, rng.choice([1, 2, 5]))
        yield (
            upper,
            c,
            hm.Spectrum(x[:groups], 1 + rng.multinomial(n - groups, rng.dirichlet(np.ones(groups)))),
        )


def errors(drawn: Iterator[tuple[Any, float, hm.Spectrum]]) -> np.ndarray:
    """Where both values are found: the error of the logarithm, and what the two results say of it."""
    found = []
    for upper, c, x in drawn:
        with hm.limits(work=WORK), warnings.catch_warnings():
            warnings.simplefilter("ignore", hm.AccuracyWarning)
            rough = hm.evaluate(upper, [c], x, method="laplace", on_error="nan")
            exact = np.isfinite(rough.log_abs) and hm.evaluate(upper, [c], x, rtol=1e-9, on_error="nan")
        if exact and exact.converged:
            error, held = abs(rough.log_abs - exact.log_abs), exact.error + 2 * ULP * abs(exact.log_abs)
            found.append((error if exact.sign > 0 else np.logaddexp(0, error), np.log1p(rough.error) + held))
    return np.reshape(found, (-1, 2)).T


def main() -> None:
    ratios: list[float] = []
    print("| Function | n | c ≈ n | c ≈ 10 n | c ≈ 100 n |\n| --- |" + " ---: |" * 4)
    for kind in KINDS:
        for n in SIZES:
            cells = []
            for scale in SCALES:
                found, said = errors(cases(kind, n, scale))
                ratios.extend(found / said)
                cell = f"{np.median(found):.1g} ({found.max():.1g})" if len(found) else ""
                cells.append(cell if len(found) == CASES else f"{cell} [{len(found)}]".strip())
            print(f"| {kind} | {n} | {' | '.join(cells)} |", flush=True)
    print(f"\nThe median and (largest) error of log F in {CASES} random cases, or in [those within reach].")
    for name, each in ("of these", ratios), ("hard", np.divide(*errors(hard_cases()))):
        print(f"In {len(each)} {name} cases, the error over log(1 + Result.error):", end=" ")
        print(f"median {np.median(each):.2g}, largest {max(each):.2g}.")


if __name__ == "__main__":
    main()
