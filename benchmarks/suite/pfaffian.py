"""Many distinct eigenvalues."""

from collections.abc import Callable
from typing import Any

import numpy as np

import hypergeom_matrix as hm
from hypergeom_matrix import stats


def gauss(n: int, top: float = 0.9) -> tuple[list[float], list[float], np.ndarray]:
    return [3.3, 4.1], [n / 2 + 6.2], np.linspace(top / 18, top, n)


def wishart_at_median(m: int, spread: float) -> Callable[[], Any]:
    scales = np.geomspace(1 / spread, 1, m)
    median = np.median(stats.wishart_max_eig(2 * m, scales).rvs(400, 0))
    return lambda: stats.wishart_max_eig(2 * m, scales).cdf(median)


def classifier_batch(upper: list[float], count: int = 4000) -> Callable[[], Any]:
    spectra = hm.Spectrum(np.random.default_rng(0).uniform(0, 0.9, (count, 20)))
    return lambda: hm.log_hyp2f1(*upper, 100, spectra)


class Gauss:
    params = [16, 50, 200], [False, True]
    param_names = "n", "gradient"

    def setup(self, n, gradient):
        self.time_call(n, gradient)

    def time_call(self, n, gradient):
        hm.evaluate(*gauss(n), gradient=gradient)

    def peakmem_call(self, n, gradient):
        self.time_call(n, gradient)


class OtherWork:
    params = [
        "1F1",
        "0F1",
        "Wishart 30",
        "Wishart 50",
        "Wishart 30 wide",
        "polynomial batch",
        "interpolated batch",
    ]
    param_names = ("work",)
    timeout = 180

    def setup(self, work):
        self.call = {
            "1F1": lambda: lambda: hm.log_hyp1f1(3.3, 31.2, np.linspace(0.4, 20, 50)),
            "0F1": lambda: lambda: hm.log_hyp0f1(31.2, np.linspace(1.2, 60, 50)),
            "Wishart 30": lambda: wishart_at_median(30, 4),
            "Wishart 50": lambda: wishart_at_median(50, 4),
            "Wishart 30 wide": lambda: wishart_at_median(30, 1000),
            "polynomial batch": lambda: classifier_batch([110, 101.5]),
            "interpolated batch": lambda: classifier_batch([110.5, 101.5]),
        }[work]()
        self.call()

    def time_call(self, work):
        self.call()
