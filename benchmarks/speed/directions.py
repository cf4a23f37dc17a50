"""The directional laws and the methods for large arguments: ``python -m benchmarks.speed.directions``.

Each timing is warm. A unit is one value of 1F1(2.2; 5.5) in a large batch with n = 3, timed in the same run.
"""

import functools
from collections.abc import Iterator

import numpy as np

import hypergeom_matrix as hm
from hypergeom_matrix.stats import _bingham, _matrix_fisher, bingham, matrix_fisher, noncentral_wishart

from .timing import best_times

Row = tuple[str, str, str]


def gradients() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    unit = functools.partial(hm.hyp1f1, 2.2, 5.5, hm.Spectrum(rng.uniform(0, 6, (20_000, 3))))
    for n in (3, 4, 10):
        batches = [hm.Spectrum(size * rng.random((300, n))) for size in (1, -30, 1e3, -1e5, 1e12)]
        calls = [functools.partial(hm.evaluate, [0.5], [n / 2], x, gradient=True) for x in batches]
        base, *times = best_times(unit, *calls, seconds=0.1)
        units = max(times) / 300 / (base / 20_000)
        yield (
            f"Bingham gradient through `evaluate`, n = {n}, at the worst concentration",
            f"{units:.0f} units",
            "20",
        )
    noise = 30 * rng.normal(size=(10_000, 4, 4))
    A, F = noise + noise.swapaxes(1, 2), noise[:, :3, :3]
    for name, alone, both in (
        ("Bingham", lambda: bingham(A), lambda: _bingham.log_normalizer_and_gradient(A)),
        (
            "SO(3)",
            lambda: matrix_fisher(F, True),
            lambda: _matrix_fisher.log_normalizer_and_gradient(F, True),
        ),
    ):
        first, second = best_times(alone, both, seconds=0.2)
        yield (
            f"10,000 {name} constants with gradients, over the constants alone",
            f"{second / first:.1f}",
            "3",
        )


def single_calls() -> Iterator[Row]:
    x, y = np.array([0.48, 2.65, 5.4, 5.7, 30.2, 11, 17]), [3.26, 0.59, 0.5, 0.11, 0.1, 1.3, 2]
    for n, size, target in ((5, 1, "0.1 s"), (5, 1e6, ""), (7, 1e6, "")):
        (seconds,) = best_times(functools.partial(hm.log_hyppfq, [], [], size * x[:n], y[:n]), seconds=0.2)
        yield f"0F0(X, Y), n = {n}, eigenvalues of X up to {30.2 * size:.0e}", f"{seconds:.2g} s", target
    samples = [
        matrix_fisher(np.eye(8, 6) * s).rvs(100, 0)
        for s in (*np.outer([100, 2000, 1e4, 1e6], np.linspace(2, 1, 6)), np.logspace(7, 1, 6))
    ]
    seconds = max(best_times(*(functools.partial(matrix_fisher.fit, x) for x in samples), seconds=0.1))
    yield "`matrix_fisher.fit`, 8×6 frames, at the worst concentration", f"{seconds:.2g} s", "2 s"
    for dim, df in ((1, 1e6), (3, 1e6)):
        law = noncentral_wishart(df, np.eye(dim), df * np.arange(1, dim + 1))
        (seconds,) = best_times(functools.partial(law.logpdf, law.rvs(1000, 0)), seconds=0.2)
        yield (
            f"`noncentral_wishart.logpdf`, dimension {dim}, df {df:.0e}, a point",
            f"{seconds * 1e3:.3g} µs",
            "",
        )


def main() -> None:
    print("| Task | Measured | Target |\n| --- | --- | --- |")
    for rows in (gradients(), single_calls()):
        for row in rows:
            print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
