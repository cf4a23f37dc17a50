"""The uses that are one step aside from the commonest batch."""

import functools
from collections.abc import Callable

import numpy as np

import hypergeom_matrix as hm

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
    return functools.partial(
        hm.evaluate if options else hm.hyppfq, upper, lower, hm.Spectrum(x) if x.ndim == 2 else x, **options
    )


_REAL, CIRCLE = uniform(0, 6, 3), uniform(0.9, 1.1) * np.exp(1j * uniform(0, 2 * np.pi))
USES = {
    "complex eigenvalues, imaginary parts to ±3": _call([2.2], [5.5], _REAL + 1j * uniform(-3, 3, 3)),
    "stacks of real matrices that have them": _call([2.2], [5.5], uniform(-2, 2, 3, 3) + 3 * np.eye(3)),
    "scalar 2F1 around the unit circle": _call([1.3, 2.1], [3.7], CIRCLE[:, None]),
    "oscillating 0F1, down to −100": _call([], [5.5], uniform(-100, 0, 3)),
    "parameters that differ by row": _call([uniform(1, 3)], [uniform(4, 7)], _REAL),
    "stacks of symmetric matrices": _call(
        [2.2], [5.5], (lambda a: a @ a.swapaxes(1, 2))(uniform(-1, 1, 3, 3))
    ),
    "complex parameters": _call([2.2 + 1j], [5.5], _REAL),
    "eigenvalues of both signs": _call([2.2], [5.5], uniform(-9, 9, 3)),
    "the gradient": _call([2.2], [5.5], _REAL, gradient=True),
    "oscillating 0F1, down to −10,000": _call([], [5.5], uniform(-1e4, 0, 3)),
    "2F1 where no form converges": _call([1.3, 2.1], [3.7], np.c_[uniform(-9, -2), uniform(0.6, 0.99, 2)]),
    "a lower parameter below (n − 1)/α": _call([2.2], [0.7], _REAL),
    "2F2": _call([2.2, 1.7], [5.5, 3.1], _REAL),
    "2F2 with complex eigenvalues": _call([2.2, 1.7], [5.5, 3.1], _REAL + 1j * uniform(-3, 3, 3)),
    "2F2 with parameters by row": _call([uniform(1, 3), 1.7], [5.5, 3.1], _REAL),
    "the gradient of 2F2": _call([2.2, 1.7], [5.5, 3.1], _REAL / 3, gradient=True),
    "`series_terms` to degree 30": functools.partial(
        hm.series_terms, [2.2], [5.5], hm.Spectrum(_REAL), degree=30
    ),
}


class Cliffs:
    params = list(USES)[:5]  # each has a process of its own, so only those with a target
    param_names = ["use"]

    def setup(self, use):
        USES[use]()

    def time_call(self, use):
        USES[use]()


class SingleCalls:
    def setup(self):
        self.time_bayes_factor()
        self.time_small_3f2()

    def time_bayes_factor(self):
        hm.log_hyp2f1(5e5, 1, 4, 0.999)

    def time_small_3f2(self):
        hm.hyppfq([3.1, 4.1, 2.2], [7.5, 3.5], [0.1, 0.35, 0.6], degree=30)


def timeraw_first_process():
    empty_cache = "folder = tempfile.TemporaryDirectory(); os.environ['NUMBA_CACHE_DIR'] = folder.name"
    return FIRST_PROCESS, f"import os, tempfile; {empty_cache}"
