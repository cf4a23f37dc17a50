"""What it costs to step aside from the commonest batch.

    python -m benchmarks.speed.cliffs

A unit is one value of 1F1(2.2; 5.5) in a large real batch with n = 3 and eigenvalues in (0, 6). Each use is timed
beside it, for a batch of 300.
"""

import functools
import tempfile
from collections.abc import Callable

import mpmath
import numpy as np

import hypergeom_matrix as hm

from .targets import run_python
from .timing import best_times

ROWS, LARGE = 300, 20_000
FIRST_PROCESS = "import hypergeom_matrix as hm; hm.hyp2f1(3, 4, 6, [0.2, 0.5]); hm.zonal((2, 1), [1, 2, 3])"


def uniform(low: float, high: float, *shape: int) -> np.ndarray:
    seed = abs(hash((low, high, shape)))
    return np.random.default_rng(seed).uniform(low, high, (ROWS, *shape))


def unit() -> Callable[[], object]:
    """A call of `LARGE` units."""
    return functools.partial(
        hm.hyp1f1, 2.2, 5.5, hm.Spectrum(np.random.default_rng(0).uniform(0, 6, (LARGE, 3)))
    )


def _call(upper: list, lower: list, x: np.ndarray, **options: object) -> Callable[[], object]:
    return functools.partial(hm.evaluate, upper, lower, hm.Spectrum(x) if x.ndim == 2 else x, **options)


_REAL, _CIRCLE = uniform(0, 6, 3), uniform(0.9, 1.1) * np.exp(1j * uniform(0, 2 * np.pi))
USES = {
    "complex eigenvalues, imaginary parts to ±3": _call([2.2], [5.5], _REAL + 1j * uniform(-3, 3, 3)),
    "stacks of real matrices that have them": _call([2.2], [5.5], uniform(-2, 2, 3, 3) + 3 * np.eye(3)),
    "stacks of symmetric matrices": _call(
        [2.2], [5.5], (lambda a: a @ a.swapaxes(1, 2))(uniform(-1, 1, 3, 3))
    ),
    "complex parameters": _call([2.2 + 1j], [5.5], _REAL),
    "parameters that differ by row": _call([uniform(1, 3)], [uniform(4, 7)], _REAL),
    "eigenvalues of both signs": _call([2.2], [5.5], uniform(-9, 9, 3)),
    "the gradient": _call([2.2], [5.5], _REAL, gradient=True),
    "oscillating 0F1, down to −100": _call([], [5.5], uniform(-100, 0, 3)),
    "oscillating 0F1, down to −10,000": _call([], [5.5], uniform(-1e4, 0, 3)),
    "2F1 where no form converges": _call([1.3, 2.1], [3.7], np.c_[uniform(-9, -2), uniform(0.6, 0.99, 2)]),
    "scalar 2F1 around the unit circle": _call([1.3, 2.1], [3.7], _CIRCLE[:, None]),
    "a lower parameter below (n − 1)/α": _call([2.2], [0.7], _REAL),
    "2F2": _call([2.2, 1.7], [5.5, 3.1], _REAL),
    "2F2 with complex eigenvalues": _call([2.2, 1.7], [5.5, 3.1], _REAL + 1j * uniform(-3, 3, 3)),
    "2F2 with parameters by row": _call([uniform(1, 3), 1.7], [5.5, 3.1], _REAL),
    "the gradient of 2F2": _call([2.2, 1.7], [5.5, 3.1], _REAL / 3, gradient=True),
    "`series_terms` to degree 30": functools.partial(
        hm.series_terms, [2.2], [5.5], hm.Spectrum(_REAL), degree=30
    ),
}


def _first_process() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run_python(FIRST_PROCESS, NUMBA_CACHE_DIR=folder)


def main() -> None:
    print("| Use | Units a row |\n| --- | ---: |")
    for name, use in USES.items():
        theirs, ours = best_times(unit(), use, seconds=0.2)
        print(f"| {name} | {ours / ROWS / (theirs / LARGE):,.1f} |")
    print(f"\nThe unit: {1e9 * theirs / LARGE:.0f} ns")
    pairs = {
        "Scalar 2F1 around the unit circle, against mpmath": (
            USES["scalar 2F1 around the unit circle"],
            lambda: [mpmath.hyp2f1(1.3, 2.1, 3.7, z) for z in _CIRCLE],
        ),
        "The same, one a call": (
            lambda: [hm.hyp2f1(1.3, 2.1, 3.7, z) for z in _CIRCLE],
            lambda: [mpmath.hyp2f1(1.3, 2.1, 3.7, z) for z in _CIRCLE],
        ),
        "log 2F1(5e5, 1; 4; 0.999), against mpmath": (
            lambda: hm.log_hyp2f1(5e5, 1, 4, 0.999),
            lambda: mpmath.log(mpmath.hyp2f1(5e5, 1, 4, 0.999)),
        ),
        "A first process with an empty cache, against importing numba and scipy.special": (
            _first_process,
            lambda: run_python("import numba, scipy.special"),
        ),
    }
    for name, pair in pairs.items():
        ours, theirs = best_times(*pair)
        print(f"{name}: {ours:.3g} s, {ours / theirs:.2g} times as long")


if __name__ == "__main__":
    main()
