"""The speed targets that need no peer, each as a ratio from one run, and how cost grows with size.

python -m benchmarks.speed.targets
"""

import functools
import multiprocessing
import os
import subprocess
import sys
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np

import hypergeom_matrix as hm

from .timing import best_times

LARGE_BATCHES = {2: 500_000, 6: 50_000}
FIRST_CALL = "import hypergeom_matrix as hm; hm.hyp1f1(1.5, 4, [0.3, 0.7])"


def laplace_in_numpy(a: float, b: float, c: float, x: np.ndarray) -> np.ndarray:
    """Butler and Wood's log 2F1, vectorised over the batch, with one logarithm for each row of pairs."""
    tau = x * (b - a) - c
    u = 2 / (np.sqrt(tau * tau - 4 * a * x * (c - b)) - tau)
    w = 1 - a * x * u
    s = 1 / (1 / u + b * x / w)
    ell = x * u * s / w
    total = (a * np.log(c * u) + (c - a) * np.log(c * s) - b * np.log(w)).sum(axis=1)
    u, s, ell = (np.ascontiguousarray(v.T) for v in (u, s, ell))
    for i in range(x.shape[1]):
        pairs = c * a * u[i] * u[i:] + c * (c - a) * s[i] * s[i:] - c * (c - a) * a * b * ell[i] * ell[i:]
        total -= 0.5 * np.log(pairs.prod(axis=0))
    return total


def run_python(code: str, **environment: str) -> None:
    subprocess.run([sys.executable, "-c", code], check=True, env=os.environ | environment)


def _eighth(n: int, part: int) -> None:
    hm.hyp1f1(3.5, 8, hm.Spectrum(np.array_split(_large_batch(n), 8)[part]))


@functools.cache
def _large_batch(n: int) -> np.ndarray:
    return np.random.default_rng(0).uniform(0, 10, (LARGE_BATCHES[n], n))


def _peak_bytes(function: Callable[[], Any]) -> int:
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    rng = np.random.default_rng(0)
    matrix = np.array([[1.0, 0.3], [0.3, 2.0]])
    ours, theirs = best_times(lambda: hm.hyp1f1(1.5, 4.0, [0.3, 0.7]), lambda: np.linalg.eigvalsh(matrix))
    print(f"One small call: {1e6 * ours:.1f} µs, {ours / theirs:.2f} times eigvalsh of a 2×2")

    x = rng.uniform(0, 0.9, (10_000, 20))
    contenders = (
        lambda: hm.log_hyp2f1(30, 15, 25, hm.Spectrum(x), method="laplace"),
        lambda: laplace_in_numpy(30, 15, 25, x),
    )
    np.testing.assert_allclose(contenders[0](), contenders[1](), rtol=1e-11)
    ours, theirs = best_times(*contenders)
    print(
        f"Laplace 2F1, 10,000 spectra of n = 20: {1e3 * ours:.2f} ms, {theirs / ours:.1f} times faster than numpy"
    )

    with multiprocessing.Pool(2) as pool:  # shows how much of a second core the machine really gives
        for n, count in LARGE_BATCHES.items():
            call = functools.partial(hm.hyp1f1, 3.5, 8, hm.Spectrum(_large_batch(n)))
            apart = functools.partial(pool.starmap, _eighth, [(n, part) for part in range(8)], 1)
            one, threads, processes = best_times(call, functools.partial(call, workers=2), apart, seconds=5)
            print(f"{count:,} spectra of n = {n}: {1e9 * one / count:,.0f} ns each", end="; ")
            print(f"workers=2 is {one / threads:.2f} times faster, and two processes {one / processes:.2f}")

    ours, theirs = best_times(
        lambda: run_python(FIRST_CALL), lambda: run_python("import numba, scipy.special"), seconds=4
    )
    print(
        f"A second process, import and first call: {ours:.2f} s, {ours / theirs:.2f} times numba and scipy.special"
    )
    spectra = rng.uniform(0, 5, (200_000, 4))
    growth = {
        "batch": [
            lambda count=count: hm.hyp1f1(3.5, 8, hm.Spectrum(spectra[:count])) for count in (20_000, 200_000)
        ],
        "degree": [
            lambda degree=degree: hm.hyp2f1(3, 4, 8, [0.999, 0.5, 0.2, 0.1], degree=degree)
            for degree in (20_000, 200_000)
        ],
    }
    for name, pair in growth.items():
        small, large = best_times(*pair)
        before, after = (_peak_bytes(function) / 1e6 for function in pair)
        print(
            f"Ten times the {name}: {large / small:.1f} times the time; peak memory {before:.2f} and {after:.2f} MB"
        )


if __name__ == "__main__":
    main()
