"""The time of prediction against scikit-learn's QDA, its memory, and with a data folder the time of a fit."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from threadpoolctl import threadpool_limits

from obtl import OBTLClassifier, stack_domains

from . import office_data as data
from .compare import Split, fitted


def best_times(*calls: Callable[[], object], repeats: int = 3) -> np.ndarray:
    """The shortest time of each call. They take turns, so that a busy spell slows all alike."""
    times = np.empty((repeats + 1, len(calls)))
    for repeat, k in np.ndindex(times.shape):
        start = time.perf_counter()
        calls[k]()
        times[repeat, k] = time.perf_counter() - start
    return times[1:].min(axis=0)


def gaussian_classes(rng: np.random.Generator, n_source: int, n_target: int) -> Split:
    """Ten classes in 20 dimensions, each with its own covariance, and 100,000 test rows."""
    means, mixings = rng.normal(size=(10, 20)), np.eye(20) + 0.2 * rng.normal(size=(10, 20, 20))
    arrays = []
    for n in (n_source, n_target, 10_000):
        arrays += [
            np.vstack(means[:, None] + rng.normal(size=(10, n, 20)) @ mixings),
            np.repeat(range(10), n),
        ]
    return Split(*arrays)


def prediction() -> None:
    rng = np.random.default_rng(0)
    qda = QuadraticDiscriminantAnalysis().fit(*gaussian_classes(rng, 200, 0)[:2])
    for n_source, n_target in [(20, 3), (200, 10)]:
        split = gaussian_classes(rng, n_source, n_target)
        for name, prior in [("automatic prior", "auto"), ("paper's prior", data.paper_prior(split, 0.9))]:
            model = fitted(OBTLClassifier(prior), split)
            ours, theirs = best_times(*(partial(one.predict_proba, split.X_test) for one in (model, qda)))
            print(
                f"predict_proba, 100,000 rows, {name}, {n_source} + {n_target} training rows a class: "
                f"{ours:.3f} s, {ours / theirs:.2f} times QDA's {theirs:.3f} s (target: at most 3)"
            )
    X = rng.normal(size=(1_000_000, 20))
    tracemalloc.start()
    size = model.predict_proba(X).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(
        f"predict_proba, 1,000,000 rows: peak memory {peak / size:.2f} times the output's {size / 1e6:.0f} MB"
    )


def growth() -> None:
    """The time of a fit against the sources and the rows, and its memory."""
    rng = np.random.default_rng(0)
    few = gaussian_classes(rng, 160, 3)
    one = few._replace(X_source=few.X_source[::8], y_source=few.y_source[::8])
    many, most = gaussian_classes(rng, 10_000, 3), gaussian_classes(rng, 100_000, 3)
    splits = one, few._replace(sources=np.arange(1600) % 8), many, most
    times = best_times(*(partial(fitted, OBTLClassifier(), split) for split in splits), repeats=1)
    print(f"fit, 8 sources against 1: {times[1] / times[0]:.1f} times as long")
    print(f"fit, 1,000,000 rows: {times[3]:.1f} s, {times[3] / times[2]:.1f} times as long as 100,000")
    X, y, domain = stack_domains(*most[:4])
    tracemalloc.start()
    OBTLClassifier().fit(X, y, domain)
    print(
        f"fit, 1,000,000 rows: peak memory {tracemalloc.get_traced_memory()[1] / X.nbytes:.2f} times the table"
    )
    tracemalloc.stop()


def main() -> None:
    options = data.parser(__doc__, optional=True).parse_args()
    with threadpool_limits(1):
        prediction()
        growth()
        for features, target in [(20, 0.5), (800, 10)] if options.folder else []:
            split = next(data.splits(options.folder, ("amazon", "webcam"), 1, features))
            (seconds,) = best_times(partial(fitted, OBTLClassifier(), split), repeats=1)
            print(f"fit, Office+Caltech a→w, {features} features: {seconds:.3f} s (target: under {target} s)")


if __name__ == "__main__":
    main()
