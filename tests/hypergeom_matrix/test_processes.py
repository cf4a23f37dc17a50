"""Threads, forks, signals, imports and cache folders."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest

import hypergeom_matrix as hm

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


def python(code, **environment):
    run = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | environment
    )
    assert run.returncode == 0, run.stderr
    return run.stdout.strip()


def mixed_work(i):
    return (
        hm.hyp1f1(1.5, 4, [i, 2]),
        hm.hyp0f1(2, [-900, -i]),
        str(hm.mp.hyppfq([1], [3], [i, 1], dps=20 + i)._mpf_),
    )


def test_threads():
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(mixed_work, range(24))) == list(map(mixed_work, range(24)))


def with_workers(i):
    return hm.hyp0f1(3, hm.Spectrum([[i, j] for j in range(100)]), workers=2).tolist(), mixed_work(i)


@posix
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_after_a_fork():
    expected, context = with_workers(3), multiprocessing.get_context("fork")
    queue = context.Queue()
    child = context.Process(target=lambda: queue.put(with_workers(3)), daemon=True)
    child.start()
    assert queue.get(timeout=300) == expected
    child.join()


def test_workers_in_a_thread_that_outlives_the_main_one():
    code = """
import threading, hypergeom_matrix as hm
def late():
    threading.main_thread().join()
    print(hm.hyppfq([], [], hm.Spectrum([[0.0]] * 500), workers=2).sum())
threading.Thread(target=late).start()
"""
    assert python(code) == "500.0"


def test_importing_loads_nothing_heavy():
    code = "import sys, hypergeom_matrix as hm; loaded = set(sys.modules); hm.stats.bingham; "
    code += "print({'flint', 'mpmath', 'scipy.special', 'scipy.stats'} & loaded, "
    code += "{'sklearn', 'obtl'} & set(sys.modules))"
    assert python(code) == "set() set()"


def test_with_no_writable_cache_folder():
    """File modes do not bind root, so the child is refused every temporary file, which is numba's test."""
    code = """
import tempfile
def refuse(*arguments, **keywords):
    raise PermissionError("read-only")
tempfile.TemporaryFile = refuse
import hypergeom_matrix as hm
from hypergeom_matrix._calls.shortcut import _is_final
print(type(_is_final._cache).__name__, hm.hyp1f1(1.5, 4, 2.0))
"""
    cache, value = python(code).split()
    assert cache == "NullCache"
    assert float(value) == pytest.approx(float(mpmath.hyp1f1(1.5, 4, 2)), rel=1e-13)


ONE_KERNEL = """
import numpy as np
from hypergeom_matrix._methods.rows import are_solved
print(are_solved(np.ones((10**5, 6))), len(are_solved.stats.cache_hits))
"""


def test_any_trouble_with_a_cached_kernel_is_a_miss(tmp_path):
    def run(**environment):
        return python(ONE_KERNEL, NUMBA_CACHE_DIR=str(tmp_path), **environment)

    assert run() == "True 0"
    (stored,) = tmp_path.rglob("*.nbc")
    whole = stored.read_bytes()
    for broken in (whole[: len(whole) // 2], whole[:2000] + bytes(50) + whole[2050:]):
        stored.write_bytes(broken)
        assert run() == "True 0"
    assert run() == "True 1"
    assert run(NUMBA_CPU_NAME="generic") == "True 0"
    assert len(list(tmp_path.rglob("*.nbc"))) == 2


SMALL_WORK = """
import hypergeom_matrix as hm
print(float(hm.hyp2f1(3, 4, 6, [0.2, -0.5])), float(hm.zonal((2, 1), [1, 2, 3])))
"""


def test_small_work_compiles_nothing_and_has_the_same_digits(tmp_path):
    patient = "from hypergeom_matrix._numbers import compile; compile._patience = {}\n" + SMALL_WORK
    expected = python(patient.format(0))
    assert python(patient.format(1000), NUMBA_CACHE_DIR=str(tmp_path)) == expected
    assert not list(tmp_path.rglob("*.nbc"))


def test_without_the_compiler():
    calls = [
        "hm.hyp2f1(3, 4, 6, [0.2, -0.5])",
        "hm.hyp2f1(1, 2, 3.5, -5 + 4j)",
        "hm.hyppfq([1, 2, 3], [4, 5], [0.1, -0.2])",
        "hm.hyp2f1(1, 2, 3.5, [-5, 0.9])",
        "hm.hyp1f1(0.5, 1.2, [-1e7, -2e7])",
        "hm.hyp1f1(1.5, -0.3, [1, 2])",
        "hm.hyp1f1(0.5, 1.5, [0, 100, 300])",
        "hm.hyp2f1(3, 4, 6, [0.1, 0.5], method='laplace')",
        "hm.hyp2f1(3.3, 4.1, 6, [0.1, 0.2], method='pfaffian')",
        "hm.stats.bingham([1, 2, 30]).log_normalizer",
    ]
    code = f"import hypergeom_matrix as hm; print(*map(complex, [{', '.join(calls)}]))"
    found = python(code, NUMBA_DISABLE_JIT="1").split()
    assert list(map(complex, found)) == pytest.approx(list(map(eval, calls)), rel=1e-13)


@posix
@pytest.mark.parametrize(
    "call",
    [
        "hm.hyp1f1(9.3, 30, x[0], degree=size, method='recurrence')",
        "hm.hyp1f1(9.3, 30, hm.Spectrum(x), degree=size, method='recurrence', workers=2)",
        "hm.hyp1f1(9.3, 30, x[0, :6], degree=min(size, 150), method='jack')",
        "hm.hyp2f1(3.3, 4.1, 600.2, np.linspace(0.1, 1 - 1 / size**0.6, min(size, 1000)), method='pfaffian')",
    ],
)
def test_ctrl_c_stops_a_call_that_would_take_many_minutes(call):
    code = f"""
import signal, numpy as np, hypergeom_matrix as hm
signal.signal(signal.SIGINT, signal.default_int_handler)
x = np.tile(np.linspace(0.1, 1, 16), (2, 1))
with hm.limits(work=1e18, memory=4e9):
    for size in (2, 10**7):
        print(size, flush=True)
        {call}
"""
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        try:
            assert [child.stdout.readline().strip() for _ in range(2)] == ["2", "10000000"]
            time.sleep(1.5)
            child.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            child.kill()
