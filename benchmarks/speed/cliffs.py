"""What it costs to step aside from the commonest batch.

    python -m benchmarks.speed.cliffs

A unit is one value of 1F1(2.2; 5.5) in a large real batch with n = 3 and eigenvalues in (0, 6). Each use is timed
beside it, for a batch of 300.
"""

import tempfile

import mpmath

import hypergeom_matrix as hm

from ..suite.cliffs import CIRCLE, FIRST_PROCESS, LARGE, ROWS, USES, unit
from .targets import run_python
from .timing import best_times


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
            lambda: [mpmath.hyp2f1(1.3, 2.1, 3.7, z) for z in CIRCLE],
        ),
        "The same, one a call": (
            lambda: [hm.hyp2f1(1.3, 2.1, 3.7, z) for z in CIRCLE],
            lambda: [mpmath.hyp2f1(1.3, 2.1, 3.7, z) for z in CIRCLE],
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
