"""A domain as a list of cells, one for each class, and the ways to join domains."""

from collections.abc import Sequence

import numpy as np

from .._update import Cell, merged

Domain = list[Cell]

_FARTHEST = 10.0  # standard deviations; a larger offset between domains says no more, and costs digits
_DOUBT = 65.0  # over the rows: 9 times the variance of a log standard deviation, at a kurtosis of 30


def sizes(domain: Domain) -> np.ndarray:
    return np.array([cell.n for cell in domain], dtype=float)


def means(domain: Domain) -> np.ndarray:
    return np.array([cell.mean for cell in domain])


def freedom(domain: Domain) -> float:
    return float(np.maximum(sizes(domain) - 1, 0).sum())


def spread(cell: Cell) -> np.ndarray:
    """Each column's standard deviation, or 0 if it varies by no more than rounding."""
    deviation = np.hypot.reduce(cell.root, axis=0, initial=0) / np.sqrt(max(cell.n - 1, 1))
    return deviation * (deviation > 4 * np.finfo(float).eps * np.abs(cell.mean))


def inverse(scales: np.ndarray) -> np.ndarray:
    return 1 / np.where(scales > 0, scales, np.inf)


def moved(domain: Domain, start: np.ndarray, gain: np.ndarray, end: np.ndarray | float = 0) -> Domain:
    """The domain with each row x at end + (x − start) gain. The gain is a matrix, or one for each column."""
    times = np.matmul if gain.ndim == 2 else np.multiply
    return [
        Cell(n, end + times((mean - start) * (n > 0), gain), times(root, gain)) for n, mean, root in domain
    ]


def pooled(domains: Sequence[Domain], weights: np.ndarray) -> Domain:
    """One domain of all their rows, each of which counts as its domain's weight."""
    return [
        merged([Cell(w * n, mean, w**0.5 * root) for w, (n, mean, root) in zip(weights, cells, strict=True)])
        for cells in zip(*domains, strict=True)
    ]


def in_target_units(source: Domain, target: Domain, match: bool) -> tuple[Domain, float]:
    """The source brought near the target, and the log determinant of that map.

    A column is rescaled only as far as its spread differs from the target's beyond doubt. With `match`, one more
    factor for all columns gives the source the target's spread within classes, as far as that is known.
    """
    ours, theirs = merged(target), merged(source)
    s_t, s_s = spread(ours), spread(theirs)
    both = (s_t > 0) & (s_s > 0)
    ratio = np.log(np.where(both, s_t, 1)) - np.log(np.where(both, s_s, 1))
    doubt = _DOUBT * (1 / max(ours.n - 1, 1) + 1 / max(theirs.n - 1, 1)) + 0.1
    gain = np.exp(ratio * (1 - (doubt / np.maximum(ratio**2, doubt)) ** 3))
    unit = np.maximum(s_t, s_s * gain)
    v_t, v_s = (
        sum(np.square(cell.root * (both * g * inverse(unit))).sum() for cell in one) / max(freedom(one), 1)
        for one, g in [(target, 1), (source, gain)]
    )
    if match and min(v_t, v_s) > 1e-12:
        known = min(freedom(target), freedom(source))
        gain *= (v_t / v_s) ** (known / (known + 4) / 2)
    offset = np.clip(theirs.mean - ours.mean, -_FARTHEST * unit, _FARTHEST * unit)
    return moved(source, theirs.mean, gain, ours.mean + offset), np.log(gain[unit > 0]).sum()


def aligned(domains: Sequence[Domain], weights: np.ndarray) -> list[Domain]:
    """The domains without their offsets from one another, by least squares on the class means."""
    n = weights[:, None] * [sizes(domain) for domain in domains]
    centers = np.array([means(domain) for domain in domains]) - merged(domains[0]).mean
    shares = n * inverse(n.sum(axis=0))
    residuals = np.einsum("sk,skd->sd", n, centers - np.einsum("sk,skd->kd", shares, centers))
    offsets = np.linalg.solve(np.diag(1.0001 * n.sum(axis=1)) - n @ shares.T, residuals)
    return [moved(domain, offset, np.ones(1)) for domain, offset in zip(domains, offsets, strict=True)]
