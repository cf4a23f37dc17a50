"""Compare the speed of truncated series with a peer's, at the same degree, and check that the values agree.

    python -m benchmarks.speed.peers [--peer module:function] [--patience SECONDS] [--plot FILE]

A peer is called as function(upper, lower, x, y, degree, alpha), with lists of floats and y=None for one
argument, and returns the partial sum. It may raise NotImplementedError. The default peer is this library's own
Jack recursion, one argument a call. For pyhypergeomatrix, pass benchmarks.speed.peers:pyhypergeomatrix.
"""

import argparse
import pkgutil
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import hypergeom_matrix as hm

from .timing import best_times, geometric_mean

BATCH = 32
GRID = [(2, 50), (3, 30), (3, 100), (5, 30), (5, 60), (8, 40), (10, 20), (10, 40), (14, 30), (16, 30)]
GENERAL = [(n, degree) for n, degree in GRID if 3 <= n <= 10]


def own_jack(upper: Any, lower: Any, x: Any, y: Any, degree: int, alpha: float) -> float:
    return hm.hyppfq(upper, lower, x, y, degree=degree, alpha=alpha, method="jack")


def pyhypergeomatrix(upper: Any, lower: Any, x: Any, y: Any, degree: int, alpha: float) -> float:
    from pyhypergeomatrix.hypergeomat import hypergeomPQ

    if y is not None:
        raise NotImplementedError
    return hypergeomPQ(degree, upper, lower, x, alpha)


class Cell(NamedTuple):
    name: str
    n: int
    degree: int

    def problem(self) -> tuple[list[float], list[float], np.ndarray, list[float] | None]:
        """The parameters, a batch of different spectra on about [0.1, 0.6], and a second argument or None."""
        n = self.n
        upper, lower = {
            "1F1": ([2.5 + n / 2], [4.0 + n]),
            "2F1": ([3.0, 4.0], [6 + n / 2]),
            "3F2": ([3.1, 4.1, 2.2], [6 + n / 2, 2 + n / 2]),
            "1F1, two arguments": ([2.5 + n / 2], [4.0 + n]),
        }[self.name]
        x = np.linspace(0.1, 0.6, n) * np.linspace(1, 0.97, BATCH)[:, None]
        return upper, lower, x, np.linspace(0.3, 0.9, n).tolist() if "two" in self.name else None


class Times(NamedTuple):
    peer: float
    batch: float  # for each argument
    single: float


def measure(cell: Cell, peer: Callable[..., float]) -> Times:
    upper, lower, x, y = cell.problem()
    first, spectra = x[0].tolist(), hm.Spectrum(x)
    found = {}
    contenders = {
        "peer": lambda: peer(upper, lower, first, y, cell.degree, 2.0),
        "batch": lambda: hm.hyppfq(upper, lower, spectra, y, degree=cell.degree)[0],
        "single": lambda: hm.hyppfq(upper, lower, first, y, degree=cell.degree),
    }
    theirs, batch, single = best_times(
        *(lambda k=k, f=f: found.update({k: f()}) for k, f in contenders.items())
    )
    if not np.allclose([found["batch"], found["single"]], found["peer"], rtol=1e-11, atol=0):
        raise SystemExit(f"the values differ at {cell}: {found}")
    return Times(theirs, batch / BATCH, single)


def strips(cell: Cell) -> float:
    """The horizontal strips that Jack recursion visits, which foretell a peer's time."""
    series, total = np.eye(1, cell.degree + 1)[0], 0.0
    for j in range(1, cell.n):
        for _ in range(2):
            for m in range(j, cell.degree + 1):
                series[m] += series[m - j]
        total += series.sum()
    return total


def compare(cells: list[Cell], peer: Callable[..., float], patience: float) -> dict[Cell, Times]:
    """Cheap cells first, leaving out those that the peer would take too long over."""
    found, pace = {}, 0.0
    for cell in sorted(cells, key=strips):
        if pace * strips(cell) <= patience:
            try:
                found[cell] = measure(cell, peer)
            except NotImplementedError:
                continue
            pace = found[cell].peer / strips(cell)
    return {cell: found[cell] for cell in cells if cell in found}


def _print(title: str, found: dict[Cell, Times]) -> None:
    print(f"\n{title}\n\n| Series | n | Degree | Peer, ms | Faster, in a batch | Faster, alone |")
    print("| --- |" + " ---: |" * 5)
    for cell, (peer, batch, single) in found.items():
        print(
            "|",
            " | ".join(
                [*map(str, cell), f"{1e3 * peer:,.3f}", f"{peer / batch:,.1f}", f"{peer / single:,.1f}"]
            ),
            "|",
        )
    ratios = [t.peer / t.batch for t in found.values()]
    alone = [t.peer / t.single for t in found.values() if t.peer >= 1e-3]
    print(
        f"\nIn a batch, {len(ratios)} cells: geometric mean {geometric_mean(ratios):,.1f}, "
        f"least {min(ratios, default=np.nan):.1f}."
    )
    print(
        f"One a call, {len(alone)} cells where the peer takes 1 ms: geometric mean {geometric_mean(alone):,.1f}."
    )


def _plot(peer: Callable[..., float], label: str, patience: float, path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    sweeps = {
        "n": ("1F1 through degree 30", [Cell("1F1", n, 30) for n in range(2, 19, 2)]),
        "degree": ("1F1 for n = 5", [Cell("1F1", 5, degree) for degree in range(10, 80, 10)]),
    }
    for axes, (field, (title, cells)) in zip(figure.subplots(1, 2, sharey=True), sweeps.items(), strict=True):
        found = compare(cells, peer, patience)
        for name, times in zip(
            (label, f"ours, batch of {BATCH}", "ours, one a call"),
            zip(*found.values(), strict=True),
            strict=True,
        ):
            axes.semilogy([getattr(cell, field) for cell in found], times, "o-", label=name)
        axes.set(title=title, xlabel=field)
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("seconds an argument")
    figure.axes[0].legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--peer", metavar="module:function")
    parser.add_argument(
        "--patience", type=float, default=20, help="the longest forecast for one call of the peer"
    )
    parser.add_argument("--plot", metavar="FILE", help="also draw the cost against n and the degree")
    options = parser.parse_args()
    peer = pkgutil.resolve_name(options.peer) if options.peer else own_jack
    for title, names, sizes in (
        ("The speed grid", ("1F1", "2F1"), GRID),
        ("General series", ("3F2", "1F1, two arguments"), GENERAL),
    ):
        _print(
            title, compare([Cell(name, *size) for name in names for size in sizes], peer, options.patience)
        )
    if options.plot:
        _plot(peer, peer.__name__, options.patience, options.plot)


if __name__ == "__main__":
    main()
