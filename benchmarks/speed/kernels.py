"""The recurrence kernel's share of one core's arithmetic peak, and the instructions that it is compiled to.

    python -m benchmarks.speed.kernels

The peak is measured, by a loop of independent vector multiply-adds.
"""

import functools
import re
from collections import Counter
from typing import Any

import numba
import numpy as np

import hypergeom_matrix as hm
from hypergeom_matrix._methods.recurrence import batch_kernel as recurrence_batch
from hypergeom_matrix._methods.recurrence import lattice
from hypergeom_matrix._methods.recurrence.batch import WIDTH
from hypergeom_matrix._numbers.arithmetic import compiled
from hypergeom_matrix._numbers.ops import fma, views

from .timing import best_times


@numba.njit
def _multiply_adds(arrays: Any, count: int) -> None:
    vector, scalar = views(arrays)
    a, b, c, factor = vector[0], vector[1], vector[2], scalar[0]
    for _ in range(count):
        a, b, c = fma(a, factor, factor), fma(b, factor, factor), fma(c, factor, factor)
    vector[0] = a + b + c


def main() -> None:
    arrays, count = (compiled(1, False, 32).ones(3), compiled().array([0.5])), 10**6
    peak = 2 * 3 * 32 * count / best_times(lambda: _multiply_adds(arrays, count))[0]
    print(
        f"Peak: {peak / 1e9:.0f} GFLOP/s\n\n| n | 1F1, GFLOP/s | Share | 2F1, GFLOP/s | Share |\n|"
        + " ---: |" * 5
    )
    for n in (2, 4, 6, 8, 10, 14):
        states, edges = lattice.measure((1,) * n, n)
        degree, size, cells = 400, WIDTH * max(1, int(2000 / states)), []
        x = hm.Spectrum(np.random.default_rng(0).uniform(0.8, 0.9, (size, n)))
        # The operations of the recurrence as docs/methods/recurrence.md states it, for each edge and state
        for upper, scale, per_edge, per_state in (([n + 0.25], 100, 5, 2), ([n + 0.25, n + 0.75], 1, 6, 5)):
            argument = hm.Spectrum(x.values * scale)
            call = functools.partial(
                hm.log_hyppfq, upper, [n + 1], argument, degree=degree, method="recurrence"
            )
            seconds = best_times(call)[0]
            rate = size * (degree - n / 2) * (per_edge * edges + per_state * states) / seconds
            cells += [f"{rate / 1e9:.1f}", f"{rate / peak:.0%}"]
        print(f"| {n} | {' | '.join(cells)} |")

    (signature,) = compiled(1, False, WIDTH).kernel(recurrence_batch.run, "1_False").signatures
    fresh = numba.njit(signature, error_model="numpy")(
        recurrence_batch.run
    )  # cached code cannot be inspected
    found = Counter(
        re.findall(r"\b(vfn?m(?:add|sub))\d+([ps]d)\b.*%([xyz]mm)\d+\n", fresh.inspect_asm(signature))
    )
    print(
        "\nFused multiply-adds in the kernel:",
        {f"{name}{kind} {register}": n for (name, kind, register), n in found.items()},
    )


if __name__ == "__main__":
    main()
