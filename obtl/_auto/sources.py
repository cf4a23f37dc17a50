"""How far each source can be believed, and what the sources say of the class shares."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import expit, gammaincc, log_softmax, logsumexp, softmax

from .._update import merged
from .domains import Domain, in_target_units, inverse, means, sizes, spread

_ODDS = 8.0  # that the sources are of use, before any target row is seen
_DOUBT = 0.05  # the probability, which no rows remove, that they are useless
_P_VALUE = 0.005  # at which a source's labels are as likely as not to be random
_SUPPORT = 1.5  # the log odds that a source gains from each other one that agrees with it
_ANCHORS = 8  # the most sources that are supposed right in turn
_SLIPS = (0.1, 0.5)  # shares of target rows that a good source may label at random
_TEMPER = 0.75  # the power of the sources' class counts, since the target's shares may differ


def _discriminant(source: Domain) -> tuple[np.ndarray, float]:
    """A whitener of the source's classes, and the probability that its labels say anything of its rows."""
    whole, n = merged(source), sizes(source)
    scale = inverse(spread(whole))
    _, s, V = np.linalg.svd(whole.root * scale, full_matrices=False)
    ridged = s**2 + max(np.count_nonzero(scale), 1)
    whitener = scale[:, None] * V.T / np.sqrt(ridged)
    B = np.sqrt(n)[:, None] * ((means(source) - whole.mean) * (n > 0)[:, None]) @ whitener
    # Pillai's trace |B|², against a gamma law with the mean and variance that it has under random labels.
    g, k, dof = s**2 / ridged, np.count_nonzero(n) - 1, max(whole.n - 1, 1)
    mean, variance = k * g.sum() / dof, 2 * k * (dof - k) * (g @ g - g.sum() ** 2 / dof) / dof**3
    p = _P_VALUE if s.any() else 1.0  # stands if there is nothing to test: one class, or one row in each
    if variance > 1e-9 * mean**2:
        p = gammaincc(mean**2 / variance, np.square(B).sum() * mean / variance)
    values, vectors = np.linalg.eigh(np.eye(len(s)) - B.T @ B)
    return whitener @ vectors * np.sqrt(dof / values), 1 / (1 + p / _P_VALUE)


def _vouched(anchor: Domain, other: Domain, whitener: np.ndarray, informs: float) -> float:
    """How far a source is to be believed if the anchor is, from the classes that both have."""
    both = sizes(anchor) * sizes(other) > 0
    if both.sum() < 2:
        return informs
    A, B = ((M - M.mean(axis=0)) @ whitener for M in (means(anchor)[both], means(other)[both]))
    match = A @ B.T
    best = match[linear_sum_assignment(match, maximize=True)].sum()
    agreement = max(match.trace() / best, 0) ** 8 if best > 0 else 1  # 1 if no other labels match better
    # A source too small to prove its labels alone may fit a weaker copy of the anchor's means better than none.
    log_ratio = 0.75 * np.vdot(A, B - 0.75 * A / 2) / np.mean(1 / sizes(other)[both])
    return agreement * max(informs, expit(log_ratio))


def _log_bayes_factor(source: Domain, target: Domain, rows: list[np.ndarray], whitener: np.ndarray) -> float:
    """How much better than chance the source's discriminant labels the target's rows."""
    both = np.flatnonzero(sizes(source) * sizes(target))
    if len(both) < 2:
        return 0.0
    A, center = means(source)[both], means(target)[both].mean(axis=0)
    A = (A - A.mean(axis=0)) @ whitener
    scores = [(rows[k] - center) @ whitener @ A.T - np.square(A).sum(axis=1) / 2 for k in both]
    gains = len(both) * np.concatenate([softmax(one, axis=1)[:, j] for j, one in enumerate(scores)])
    return logsumexp([np.log(slip + (1 - slip) * gains).sum() for slip in _SLIPS], b=1 / len(_SLIPS))


def sameness(target: Domain, source: Domain) -> float:
    """The prior probability that a source of use is the same as the target. It falls as their means part."""
    both, scale = sizes(target) * sizes(source) > 0, inverse(spread(merged(source)))
    gaps = np.square(((means(target) - means(source))[both] * scale).clip(-100, 100)).sum(axis=1)
    excess = (gaps - np.count_nonzero(scale) / sizes(target)[both]).sum()
    return 1 / (1 + (0.8 + max(excess, 0) / 30) ** 2)


def weigh_sources(
    target: Domain, sources: list[Domain], rows: list[np.ndarray]
) -> tuple[np.ndarray, float, np.ndarray | None]:
    """Each source's weight, of which the largest is 1; the probability that they are of use; the class shares.

    Each source in turn is supposed right, and vouches for those that agree with it. `rows` holds some target
    rows of each class.
    """
    if not sources:
        return np.empty(0), 0.0, None
    sources = [in_target_units(source, target, match=False)[0] for source in sources]
    whiteners, informs = zip(*map(_discriminant, sources), strict=True)
    factors = np.array([_log_bayes_factor(s, target, rows, whiteners[j]) for j, s in enumerate(sources)])
    anchors = np.argsort(-factors - np.log(informs))[:_ANCHORS]
    pairs = list(zip(sources, informs, strict=True))
    vouched = np.array([[_vouched(sources[r], s, whiteners[r], i) for s, i in pairs] for r in anchors])
    vouched[range(len(anchors)), anchors] = 1
    scores = log_softmax(np.log(informs)[anchors] + _SUPPORT * vouched.sum(axis=1)) + factors[anchors]
    weights = softmax(scores) @ vouched
    weights = weights / weights.max() * (weights > 0.1 * weights.max())
    odds = np.log(_ODDS) + logsumexp(scores)
    useful = (1 - _DOUBT) * expit(odds + np.log(max(informs))) + 1e-9
    counts = np.array([weight * sizes(one) for weight, one in zip(weights, sources, strict=True) if weight])
    totals, chance = counts.sum(axis=0) + 1, counts[1:, 1:].size / 4  # the root of a count has variance 1/4
    discord = np.square(counts**0.5 - np.outer(counts.sum(axis=1), totals / totals.sum()) ** 0.5).sum()
    accord = 1 / (1 + max(discord - chance, 0) / (len(totals) * np.sqrt(totals).var() + 1e-9))
    # Labels that say nothing of the rows may still have the right shares; wrong labels do not.
    return weights, useful, softmax(_TEMPER * accord * expit(odds) * np.log(totals))
