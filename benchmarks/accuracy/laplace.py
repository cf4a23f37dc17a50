"""The error of the Laplace approximation against the exact value, and how Result.error compares with it.

    python -m benchmarks.accuracy.laplace

From n = 20 on, a spectrum has ten distinct values. A case whose exact value needs more than WORK is left out.
"""

import warnings
from collections.abc import Iterator

import numpy as np

import hypergeom_matrix as hm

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


def errors(kind: str, n: int, scale: int) -> Iterator[tuple[float, float]]:
    """For each case within reach, the error of the logarithm, and what Result.error says of it."""
    for upper, c, x in cases(kind, n, scale):
        with hm.limits(work=WORK), warnings.catch_warnings():
            warnings.simplefilter("ignore", hm.AccuracyWarning)
            exact = hm.evaluate(upper, [c], x, rtol=1e-8, on_error="nan")
        if exact.converged:
            rough = hm.evaluate(upper, [c], x, method="laplace")
            yield abs(rough.log_abs - exact.log_abs), np.log1p(rough.error)


def main() -> None:
    ratios: dict[int, list[float]] = {n: [] for n in SIZES}
    print("| Function | n | c ≈ n | c ≈ 10 n | c ≈ 100 n |\n| --- |" + " ---: |" * 4)
    for kind in KINDS:
        for n in SIZES:
            cells = []
            for scale in SCALES:
                found, said = np.reshape(list(errors(kind, n, scale)), (-1, 2)).T
                ratios[n].extend(found / said)
                cell = f"{np.median(found):.1g} ({found.max():.1g})" if len(found) else ""
                cells.append(cell if len(found) == CASES else f"{cell} [{len(found)}]".strip())
            print(f"| {kind} | {n} | {' | '.join(cells)} |", flush=True)
    print(f"\nThe median and (largest) error of log F in {CASES} random cases, or in [those within reach].")
    for n, each in ratios.items():
        print(
            f"n = {n}: the error over log(1 + Result.error) has median {np.median(each):.2g}, largest {max(each):.2g}"
        )


if __name__ == "__main__":
    main()
