"""Wishart's root with ill-conditioned scales, which would take the series to a degree of x / (2 σ_min).

Each small scale σ moves the root by σ χ²_1 to first order. So the law is that of the large scales at x − Σ σ,
times a factor exp(φ(σ)) for each small one, with φ = O(σ²). A few affordable σ give φ by interpolation.
"""

from collections.abc import Callable

import numpy as np

from .law import Law
from .logs import ERROR, VALUE, Logs, completed, unknown

_PROBES = np.array([1.5, 3.0, 4.5])  # in units of the cut


def _reach(law: Law, x: float) -> float:
    """A shift of x that changes no probability by more than a modest factor."""
    return 1 / (1 / law.scales[0] + 2 * (law.a + law.dim) / x)


def large_part(law: Law, x: float, ratio: float) -> Law | None:
    """The law without the scales that are `ratio` times smaller than the reach; None if that is all or none."""
    large = law.spectrum[law.spectrum >= _reach(law, x) / ratio]
    return Law.of(law.a, None, large) if law.b is None and 0 < len(large) < law.dim else None


def evaluate(law: Law, x: float, ratio: float, inner: Callable[[Law, float], Logs]) -> Logs:
    """`inner` evaluates the `large_part`, alone and with one more scale."""
    spectrum, cut = law.spectrum, _reach(law, x) / ratio
    large, small = spectrum[spectrum >= cut], spectrum[spectrum < cut] / cut
    start = x - small.sum() * cut
    if not start > 0:
        return unknown()
    logs = inner(Law.of(law.a, None, large), start)
    if (second_order := (small**2).sum() / ratio**2) < 1e-14:
        logs[ERROR] += second_order
        return logs
    probes = np.array([inner(Law.of(law.a, None, [*large, p * cut]), start + p * cut) for p in _PROBES])
    # The weights that sum φ over the small scales, with φ(σ) / σ² taken as a parabola, and as a line.
    powers = np.arange(2, 5)[:, None]
    nodes, sums = _PROBES**powers, (small**powers).sum(axis=1)
    weights, rough = np.linalg.solve(nodes, sums), np.linalg.solve(nodes[:2, :2], sums[:2])
    phi = probes[:, VALUE] - logs[VALUE]
    correction = weights @ phi
    logs[VALUE] += correction
    logs[ERROR] = (
        abs(1 - weights.sum()) * logs[ERROR]
        + np.abs(weights) @ probes[:, ERROR]
        + np.abs(correction - rough @ phi[:2])
        + 10 * second_order / ratio**3  # the next term, in case that difference happens to vanish
        + (second_order**2 - sums[2] / ratio**4)  # what two small scales do together
    )
    logs[ERROR, np.isnan(logs).any(axis=0)] = np.inf
    return completed(logs)
