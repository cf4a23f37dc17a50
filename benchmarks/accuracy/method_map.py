"""Draw which method the default call ends up with.

python -m benchmarks.accuracy.method_map docs/figures/methods.png
"""

import argparse
import warnings
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from tqdm import tqdm

import hypergeom_matrix as hm
from hypergeom_matrix._choice.methods import METHODS

NAMES = [*(method.name for method in METHODS), "none"]
COLOURS = [*(c for c in colormaps["tab10"].colors if len(set(c)) > 1), "black"][: len(NAMES) - 1] + [
    "#bbbbbb"
]
LABELS = {"laplace": "laplace, with a warning", "none": "refused"}


def _method(*arguments: Any, **options: Any) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return NAMES.index(hm.evaluate(*arguments, on_error="nan", **options).method)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file")
    path = parser.parse_args().file
    eigenvalues = [-1e4, -1e3, -300, -100, -10, -3, -1, -0.5, 0.1, 0.5, 0.9, 0.99, 0.999, 0.9999]
    sizes, radii = [2, 4, 8, 12, 16, 20, 24, 30, 50], [0.01, 0.1, 1, 10, 100]
    panels = [
        (
            "2F1(3.1, 4.2; 6; diag(x₁, x₂))",
            "x₁",
            eigenvalues,
            "x₂",
            eigenvalues,
            lambda u, v: _method([3.1, 4.2], [6], [u, v]),
        )
    ]
    for alpha in (2, 1):

        def spread(n: int, radius: float, alpha: int = alpha) -> int:
            return _method([n + 0.3], [2 * n], np.linspace(radius / n, radius, n), alpha=alpha)

        panels.append(
            (
                f"1F1(n + 0.3; 2n; X), α = {alpha}",
                "distinct eigenvalues, n",
                sizes,
                "largest eigenvalue",
                radii,
                spread,
            )
        )
    for title, upper, lower in (
        ("0F1(n; X), α = 2", lambda n: [], lambda n: [n]),
        ("1F1(1/2; n/2; X), α = 2", lambda n: [0.5], lambda n: [n / 2]),
        ("0F0(X, Y), with Y up to 1, α = 2", None, None),
    ):

        def large(n: int, radius: float, upper: Any = upper, lower: Any = lower) -> int:
            x = np.linspace(1 / n, 1, n)
            return _method(upper(n), lower(n), radius * x) if upper else _method([], [], radius * x, x**2)

        counts = [2, 3, 5, 10, 20]
        panels.append(
            (title, "distinct eigenvalues, n", counts, "largest eigenvalue", [0.1, 10, 1e3, 1e12], large)
        )
    figure = Figure(figsize=(11, 7.4), layout="constrained")
    seen: set[int] = set()
    for axes, (title, x_name, xs, y_name, ys, method) in zip(figure.subplots(2, 3).flat, panels, strict=True):
        grid = [[method(u, v) for u in xs] for v in tqdm(ys, title, disable=None)]
        seen.update(*grid)
        axes.pcolormesh(
            grid,
            cmap=ListedColormap(COLOURS),
            vmin=-0.5,
            vmax=len(COLOURS) - 0.5,
            edgecolors="white",
            linewidth=0.3,
        )
        axes.set(title=title, xlabel=x_name, ylabel=y_name)
        axes.set_xticks(np.arange(len(xs)) + 0.5, [f"{v:g}" for v in xs], rotation=90 * (xs is eigenvalues))
        axes.set_yticks(np.arange(len(ys)) + 0.5, [f"{v:g}" for v in ys])
    patches = [Patch(color=COLOURS[i], label=LABELS.get(NAMES[i], NAMES[i])) for i in sorted(seen)]
    figure.legend(handles=patches, loc="outside lower center", ncols=5, frameon=False)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    main()
