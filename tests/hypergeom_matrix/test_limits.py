import subprocess
import sys

import numpy as np
import pytest

import hypergeom_matrix as hm
from hypergeom_matrix._numbers import cache

TOO_LARGE = """
import resource, warnings
import numpy as np, hypergeom_matrix as hm
warnings.simplefilter("error", hm.AccuracyWarning)
x = np.linspace(0.1, 0.9, 5000)
for call in [
    lambda: hm.log_hyp1f1(3000, 6000, x),
    lambda: hm.log_hyp1f1(3000.5, 6000, x, alpha=1),
    lambda: hm.hyppfq([3.3, 4.1, 5.2], [6000, 7000], x, degree=500),
    lambda: hm.hyppfq([], [], x, x),
    lambda: hm.hyp1f1(1.5, 4, [1, 2], degree=10**8),
    lambda: hm.hyppfq([1, 2, 3], [4, 5], [0.1, 0.2, 0.3], degree=10**5),
    lambda: hm.series_terms([1.5], [4], hm.Spectrum(np.ones((1000, 2))), degree=10**8),
    lambda: hm.log_hyp1f1(1.5, 4, [1e12, 1e11]),
    lambda: hm.log_hyp1f1(1e9, 2e9, hm.Spectrum([1], [10**9])),
    lambda: hm.hyp1f1(-(10**9), 4, [1, 2]),
    lambda: hm.zonal((300, 200, 100, 50, 20), x[:8]),
    lambda: hm.zonal((10**12, 10**11), [1, 2]),
    lambda: hm.jack_coefficients((200, 100)),
    lambda: hm.jack_coefficients((10**9,)),
    lambda: hm.mp.hyppfq([1.5], [40], x[:14], dps=10**5),
]:
    try:
        print("no refusal:", call())
    except (hm.ConvergenceError, hm.AccuracyWarning) as error:
        print("hm.limits" in str(error) or error)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss < (2**21 if __import__("sys").platform == "linux" else 2**31))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs the module resource")
def test_requests_that_are_too_large_name_the_way_out_within_two_gigabytes():
    run = subprocess.run([sys.executable, "-c", TOO_LARGE], capture_output=True, text=True, check=True)
    assert run.stdout.splitlines() == ["True"] * 16


@pytest.mark.parametrize("limit", [{"work": 100}, {"memory": 10}, {"degree": 5}])
def test_limits_hold_inside_their_block_and_in_workers(limit):
    x = hm.Spectrum(np.full((200, 3), [3.0, 4, 5]))
    with hm.limits(**limit):
        for argument, workers in ((x, 2), ([3.0, 4.0, 5.0], 1)):
            with pytest.raises(hm.ConvergenceError, match="hm.limits"):
                hm.hyp1f1(1.5, 6, argument, alpha=0.5, workers=workers)
    assert hm.evaluate([1.5], [6], x, alpha=0.5).converged.all()


def test_a_limit_can_be_raised():
    with hm.limits(degree=2e7):
        assert hm.hyp1f1(1, 2, 1, degree=10**7 + 1) == pytest.approx(np.e - 1, rel=1e-13)
    with pytest.raises(ValueError, match="work"), hm.limits(work=-1):
        pass


def test_the_cache_of_tables_is_bounded_in_bytes():
    built = []

    @cache.cached
    def table(key):
        built.append(key)
        return np.zeros(cache.CAPACITY // 3 - 10**4, np.uint8)

    for key in [0, 1, 2, 0, 3, 0, 1]:
        table(key)
    assert built == [0, 1, 2, 3, 1]


def test_a_closed_form_takes_any_multiplicity():
    x = hm.Spectrum([0.5, -1], [10**9, 10**9 + 3])
    assert hm.hyppfq([2], [], x) == pytest.approx(2.0**-6, rel=1e-12)
