"""The paper's Table 1 on Office+Caltech, with the paper's priors."""

import time
import warnings
from pathlib import Path

import numpy as np
from tqdm import tqdm

from hypergeom_matrix import AccuracyWarning
from obtl import OBTLClassifier

from . import office_data as data
from .compare import accuracy, fitted, print_table


def exact_against_laplace(folder: Path, count: int) -> None:
    """Every test row under every class, with no short cut. A value that misses its tolerance is an error."""
    warnings.simplefilter("error", AccuracyWarning)
    rows, start = [], time.process_time()
    for pair, alpha in tqdm(data.PAPER_RELATEDNESS.items(), unit="pair"):
        splits = list(data.splits(folder, pair, count))
        models = (
            [fitted(OBTLClassifier(data.paper_prior(s, alpha), method=method), s) for s in splits]
            for method in ("exact", "laplace")
        )
        p, q = (
            np.vstack([m.predict_proba(s.X_test) for m, s in zip(some, splits, strict=True)])
            for some in models
        )
        y, moved = np.concatenate([s.y_test for s in splits]), np.abs(p - q).max(axis=1)
        scores = (f"{100 * np.mean(one.argmax(axis=1) == y):.2f}" for one in (p, q))
        changed = f"{np.sum(p.argmax(axis=1) != q.argmax(axis=1))} of {len(y)}"
        rows.append([data.arrow(pair), *scores, changed, f"{moved.mean():.1e}", f"{moved.max():.1e}"])
    print_table(["Pair", "Exact", "Laplace", "Labels changed", "Mean change", "Largest change"], rows)
    exact, laplace = np.array([row[1:3] for row in rows], dtype=float).mean(axis=0)
    print(f"\nMean accuracy: exact {exact:.2f}, Laplace {laplace:.2f}; {time.process_time() - start:.0f} s")


def main() -> None:
    parser = data.parser(__doc__)
    parser.add_argument("--exact", action="store_true", help="compare Laplace with the exact 2F1 instead")
    options = parser.parse_args()
    if options.exact:
        return exact_against_laplace(options.folder, options.splits)
    found = [
        np.mean(
            [
                accuracy(OBTLClassifier(data.paper_prior(split, data.PAPER_RELATEDNESS[pair])), split)
                for split in data.splits(options.folder, pair, options.splits)
            ]
        )
        for pair in tqdm(data.PAIRS, unit="pair")
    ]
    published = list(data.PAPER_ACCURACY.values())
    rows = [
        ["α", *(f"{alpha:g}" for alpha in data.PAPER_RELATEDNESS.values()), ""],
        ["Paper", *(f"{value:.1f}" for value in [*published, np.mean(published)])],
        ["Here", *(f"{value:.2f}" for value in [*found, np.mean(found)])],
    ]
    print_table(["", *map(data.arrow, data.PAIRS), "Mean"], rows)
    print(f"\nLargest difference: {np.abs(np.subtract(found, published)).max():.2f} points")


if __name__ == "__main__":
    main()
