"""The speed targets for many eigenvalues, and the cost against n.

    python -m benchmarks.speed.pfaffian [--only TEXT] [--prototype FILE] [--plot FILE [--peer module:function]]

Every call is the default one, and a warning is an error. A prototype is a Python file with
log_abs(upper, c, x, spare). A peer is called as in benchmarks.speed.peers, at the least degree that meets 1e-12.
"""

import argparse
import functools
import pkgutil
import runpy
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import hypergeom_matrix as hm

from ..suite.pfaffian import classifier_batch, gauss, wishart_at_median
from .peers import Cell, strips
from .timing import best_times

SIZES = 2, 3, 4, 6, 8, 10, 12, 14, 16, 24, 32, 50, 100, 200
_MOST_STRIPS = 3e8  # about a second of the peer


def _call(*arguments: Any, **options: Any) -> Callable[[], Any]:
    return functools.partial(hm.evaluate, *arguments, **options)


def _peak(function: Callable[[], Any]) -> str:
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 2**20:.1f} MiB"


def _rows(prototype: Callable[..., float] | None) -> Iterator[tuple[str, str, Callable[[], str]]]:
    """The work, its target, and what measures it."""

    def timed(function: Callable[[], Any], name: str = "", rival: Callable[[], Any] | None = None) -> str:
        ours, *theirs = best_times(function, *[rival] if rival else [], seconds=0.2)
        return f"{1e3 * ours:,.1f} ms" + "".join(
            f"; {name} takes {t / ours:,.1f} times as long" for t in theirs
        )

    upper, (c,), x = gauss(50)
    rival = prototype and functools.partial(prototype, upper, c, x, 80)
    if rival:
        np.testing.assert_allclose(rival(), hm.evaluate(*gauss(50)).log_abs, rtol=1e-10)
    yield (
        "2F1 up to 0.9, n = 50",
        "50 ms, and 5 times the prototype",
        lambda: timed(_call(*gauss(50)), "the prototype", rival),
    )
    yield (
        "2F1 up to 0.9, n = 200",
        "5 s, 512 MiB",
        lambda: f"{timed(_call(*gauss(200)))}, {_peak(_call(*gauss(200)))}",
    )
    recurrence = _call(*gauss(16), method="recurrence")
    yield (
        "2F1 up to 0.9, n = 16",
        "100 times the recurrence",
        lambda: timed(_call(*gauss(16)), "the recurrence", recurrence),
    )
    yield "1F1(3.3; 31.2) up to 20, n = 50", "1 s", lambda: timed(_call([3.3], [c], np.linspace(0.4, 20, 50)))
    yield "0F1(31.2) up to 60, n = 50", "1 s", lambda: timed(_call([], [c], np.linspace(1.2, 60, 50)))
    for m, spread, target in (30, 4, "1 s"), (50, 4, "5 s"), (30, 1000, "30 s"):
        name = f"Wishart cdf at its median, {m} scales over a factor of {spread:,}"
        yield name, target, lambda m=m, spread=spread: timed(wishart_at_median(m, spread))
    sloped = _call(*gauss(50), gradient=True)
    yield "2F1 up to 0.9, n = 50, again", "", lambda: timed(_call(*gauss(50)), "with the gradient it", sloped)
    for upper in [110, 101.5], [110.5, 101.5]:
        name = f"4,000 spectra of 2F1({upper[0]}, {upper[1]}; 100), n = 20"
        yield name, "", lambda upper=upper: timed(classifier_batch(upper))


def _peer_call(peer: Callable[..., float], n: int, top: float) -> Callable[[], Any] | None:
    upper, lower, x = gauss(n, top)
    exact = hm.evaluate(upper, lower, x).value
    for degree in range(10, 1000):
        if strips(Cell("2F1", n, degree)) > _MOST_STRIPS:
            break
        if abs(hm.hyppfq(upper, lower, x, degree=degree) / exact - 1) < 1e-12:
            call = functools.partial(peer, upper, lower, x.tolist(), None, degree, 2.0)
            np.testing.assert_allclose(call(), exact, rtol=1e-11)
            return call
    return None


def _plot(peer: Callable[..., float] | None, path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    for axes, top in zip(figure.subplots(1, 2, sharey=True), (0.2, 0.9), strict=True):
        lines = {
            "recurrence": {n: _call(*gauss(n, top), method="recurrence") for n in SIZES if n <= 16},
            "pfaffian": {n: _call(*gauss(n, top), method="pfaffian") for n in SIZES},
        }
        if peer:
            lines[peer.__name__] = {n: call for n in SIZES if (call := _peer_call(peer, n, top))}
        for name, calls in lines.items():
            times = [best_times(call, seconds=0.02)[0] for call in calls.values()]
            print(
                f"{name}, up to {top}:", ", ".join(f"{n}: {t:.2g}" for n, t in zip(calls, times, strict=True))
            )
            axes.loglog(list(calls), times, "o-", label=name)
        axes.set(title=f"2F1(3.3, 4.1; n/2 + 6.2), eigenvalues up to {top}", xlabel="n")
        axes.set_xticks([2, 5, 10, 20, 50, 100, 200], labels=[2, 5, 10, 20, 50, 100, 200])
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("seconds a call")
    figure.axes[0].legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--only", default="", metavar="TEXT", help="the rows whose name holds this")
    parser.add_argument("--prototype", metavar="FILE")
    parser.add_argument("--plot", metavar="FILE", help="draw the cost against n instead")
    parser.add_argument("--peer", metavar="module:function")
    options = parser.parse_args()
    warnings.simplefilter("error", hm.AccuracyWarning)
    if options.plot:
        _plot(options.peer and pkgutil.resolve_name(options.peer), options.plot)
        return
    print("| Work | Target | Measured |\n| --- | --- | --- |")
    for name, target, measure in _rows(options.prototype and runpy.run_path(options.prototype)["log_abs"]):
        if options.only in name:
            print(f"| {name} | {target} | {measure()} |", flush=True)


if __name__ == "__main__":
    main()
