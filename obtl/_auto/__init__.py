"""The automatic prior: an average over what the sources might be. docs/methods/obtl.md gives the steps."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from .._checks import Method
from .._mixture import Mixture, Model, log_densities, single, warped
from .._update import Cell, merged
from ..posterior import Posterior
from .domains import Domain, aligned, in_target_units, inverse, moved, pooled, sizes, spread
from .models import paper_model, shared_model
from .search import LARGEST_RELATEDNESS
from .sources import sameness, weigh_sources

_FOLDS = 3
_PROBES = 600  # the most target rows of a class that judge the sources and the models
_SAMPLE = 10_000  # the most rows that choose the warp or the probes
_SHARING = 5.0  # over the number of classes: the prior odds that they share a covariance
_STRENGTH = 2.0  # how many left-out rows a class the prior weights are worth

Rows = list[np.ndarray]  # the row numbers of each class in one domain
Roles = Callable[[Domain, int], tuple[Domain, Domain | None]]  # gives a model its target and its source
_RELATED, _SAME, _USELESS = range(3)


class Fit(NamedTuple):
    mixture: Mixture
    posteriors: list[Posterior]  # of the leading model
    relatedness: float
    source_weights: np.ndarray
    shares: np.ndarray | None = None  # of the classes, as the sources have them


def _roles(
    target: Domain, sources: list[Domain], weights: np.ndarray, match: bool
) -> tuple[Roles, np.ndarray]:
    """The sources as related, the same, and useless; and what relating them adds to each class's log evidence."""
    if not sources:
        return lambda own, _: (own, None), np.zeros(len(target))
    near, log_dets = zip(*(in_target_units(source, target, match) for source in sources), strict=True)
    related = pooled(aligned(near, weights), weights)
    used = np.any([spread(merged(one)) for one in (target, *sources)], axis=0)  # the others stay constant
    same = moved(pooled(sources, weights), np.zeros(1), used, merged(target).mean * ~used)

    def roles(own: Domain, role: int) -> tuple[Domain, Domain | None]:
        rows = pooled([own, same], np.ones(2)) if role == _SAME else own
        return rows, related if role == _RELATED else None

    return roles, weights * log_dets @ [sizes(one) for one in near]


def _domain(X: np.ndarray, rows: Rows, warp: np.ndarray | None = None) -> Domain:
    parts = (X[one].astype(np.float64, copy=False) for one in rows)
    return [Cell.of(part if warp is None else warped(part, warp)) for part in parts]


def _warp(X: np.ndarray, *groups: Rows) -> np.ndarray:
    """About the first group's median, and gentle enough for each group."""
    rows = (np.concatenate(group) for group in groups)
    samples = [X[one[:: 1 + len(one) // _SAMPLE]].astype(np.float64) for one in rows]
    center = np.median(samples[0], axis=0)
    deviation = np.max([np.abs(sample - center).mean(axis=0) for sample in samples], axis=0)
    return np.array([center, inverse(2 * deviation).clip(1e-300)])


def _probes(X: np.ndarray, rows: np.ndarray, warp: np.ndarray) -> np.ndarray:
    """Some of the rows, from the most central to the least, so that the table's order plays no part."""
    rows = rows[:: 1 + len(rows) // _SAMPLE]
    distances = np.square(warped(X[rows].astype(np.float64), warp)).sum(axis=1).round(6)
    return rows[np.argsort(distances, kind="stable")][:: 1 + len(rows) // _PROBES]


def _stacked(probabilities: np.ndarray, prior: np.ndarray, worth: float) -> np.ndarray:
    """The most probable weights, by EM, given each model's probability of each left-out row's label."""
    weights = np.full(len(prior), 1 / len(prior))
    for _ in range(100):
        shares = weights[:, None] * (probabilities + 1e-12)
        weights = (shares / shares.sum(axis=0)).sum(axis=1) + worth * prior / prior.sum()
    return weights / weights.sum()


def auto_fit(X: np.ndarray, rows: list[Rows], relatedness: float | None, method: Method) -> Fit:
    """`rows` has the target first, and then each source. A fixed relatedness leaves one model."""
    target, *sources = (_domain(X, one) for one in rows)
    warp = _warp(X, rows[0])
    probes = [_probes(X, one, warp) for one in rows[0]]
    weights, useful, shares = weigh_sources(target, sources, [X[one] for one in probes])
    counted = np.flatnonzero(weights)
    rows, sources = [rows[0], *(rows[1 + s] for s in counted)], [sources[s] for s in counted]
    varies = [spread(merged(one)).any() for one in (target, *sources)]
    if not any(varies):
        raise ValueError("every column of X is constant within each domain: nothing tells the classes apart")
    roles, jacobians = _roles(target, sources, weights[counted], match=True)
    same = sameness(target, pooled(sources, weights[counted])) if sources else 0.0
    prior = np.array([useful * (1 - same), useful * same, (1 - useful) * varies[0]])
    if relatedness is not None:
        prior = np.eye(3)[_RELATED if sources and (relatedness or prior.argmax() != _USELESS) else _USELESS]
    tried = np.flatnonzero(prior).tolist()
    fits = [paper_model(*roles(target, h), None, relatedness, method) for h in tried]
    papers = [fit[0] for fit in fits]
    if tried[0] == _RELATED:
        papers[0] = [
            replace(p, log_evidence=p.log_evidence + j) for p, j in zip(papers[0], jacobians, strict=True)
        ]
    if relatedness is not None:
        return Fit(single(papers[0]), papers[0], relatedness, weights * prior[_RELATED], shares)

    warp = _warp(X, sum(rows, []), rows[0])
    bent, *bent_sources = (_domain(X, one, warp) for one in rows)
    bent_roles, _ = _roles(bent, bent_sources, weights[counted], match=False)

    def with_shared(papers: list[list[Posterior]], bent: Domain) -> list[Model]:
        return [*papers, *(shared_model(*bent_roles(bent, h)) for h in tried)]

    held = [np.empty((2 * len(tried), 0))]
    for fold in range(_FOLDS):
        out = [one[fold::_FOLDS] if len(one) > 1 else one[:0] for one in probes]
        kept = [np.setdiff1d(*pair, assume_unique=True) for pair in zip(rows[0], out, strict=True)]
        rest, labels = _domain(X, kept), np.repeat(range(len(out)), [len(one) for one in out])
        if len(labels) and spread(merged(rest)).any():
            refits = [paper_model(*roles(rest, h), *fit[1:])[0] for h, fit in zip(tried, fits, strict=True)]
            scores = log_densities(with_shared(refits, _domain(X, kept, warp)), warp, X[np.concatenate(out)])
            held.append(softmax(scores, axis=1)[:, labels, range(len(labels))])
    found = _stacked(np.hstack(held), np.kron([len(target), _SHARING], prior[tried]), _STRENGTH * len(target))
    totals = found.reshape(2, -1).sum(axis=0)
    lead, models = totals.argmax(), with_shared(papers, bent)
    if len(tried) == 3:  # the paper's models are the costly ones, and the lightest of three adds little
        lightest = found[:3].argmin()
        found[3 + lightest] += found[lightest]
        found, _ = np.delete(found, lightest), models.pop(lightest)
    alpha = LARGEST_RELATEDNESS if tried[lead] == _SAME else fits[lead][2]
    weights *= min(totals[np.not_equal(tried, _USELESS)].sum(), 1)
    return Fit({"models": models, "weights": found, "warp": warp}, papers[lead], alpha, weights, shares)
