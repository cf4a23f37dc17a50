"""Any scales: the upper tail as the chance that an odd number of roots exceed x, at a cost polynomial in m.

The Kac–Rice formula gives the density of that chance as Σ_i Q_i times an integral over the unit sphere, where Q_i
is the mean characteristic polynomial of the same problem with one dimension and the scale σ_i taken out.
Here scales are in units of the largest, and the density is integrated over v = x/2 or v = log(1 + f), in which it
falls almost exponentially.
"""

import functools
import math

import numpy as np
from scipy import special

from ..._core import Ball, Budget, precision
from .. import isotropic
from ..incomplete import step_work
from ..law import Law
from ..logs import ERROR, PDF, RTOL, SF, VALUE, Logs, completed, unknown
from . import roy, wishart

_NODES = (5, 8, 12, 18, 27, 40)
_LARGEST = 600  # Roy's v, beyond which f leaves the range of a double


def _bits(law: Law) -> float:
    """Enough for what cancels in the Q_i beyond their roots."""
    return 160 + law.dim * (5 + math.log2(1 + law.a / law.dim))


@functools.lru_cache(maxsize=16)
def _polynomials(law: Law) -> list[Ball]:
    """The Q_i, one for each distinct scale."""
    with precision(_bits(law)) as flint:
        scales, factors = [flint.arb(scale) / law.scales[0] for scale in law.scales], [flint.arb(1)]
        powers = (flint.arb_poly([1, scale]) ** n for scale, n in zip(scales, law.counts, strict=True))
        elementary = math.prod(powers, start=flint.arb_poly([1]))
        for k in range(1, law.dim):
            divisor = 1 if law.b is None else flint.arb(2 * law.b) - (law.dim - k)
            factors.append(factors[-1] * (k - flint.arb(2 * law.a)) / divisor)
        polynomials = []
        for scale in scales:
            without, coefficients = 0, []
            for k, factor in enumerate(factors):
                without = elementary[k] - scale * without
                coefficients.append(without * factor)
            polynomials.append(flint.arb_poly(coefficients[::-1]))
        return polynomials


def _is_beyond_the_roots(law: Law, root: float) -> bool:
    """The last of the Q_i has the largest root, and all its roots are real."""
    with precision(_bits(law)) as flint:
        return all(c > 0 for c in _polynomials(law)[-1](flint.arb_poly([root, 1])).coeffs())


def _log_density(law: Law, v: np.ndarray, count: int) -> np.ndarray:
    """The logarithm of the density of v, plus v."""
    root = 2 * v if law.b is None else np.expm1(v)
    with precision(_bits(law)):
        heights = [[Q(t) for Q in _polynomials(law)] for t in root.tolist()]
        logs = np.array(
            [[float(h.log()) if h.rel_accuracy_bits() > 50 else math.nan for h in row] for row in heights]
        )
    peaks = logs.max(axis=1)
    sums = (wishart if law.b is None else roy).log_sum(law, root, np.exp(logs - peaks[:, None]), count)
    log_det = np.log(law.spectrum / law.scales[0]).sum()
    return sums + peaks + (law.a - (law.dim + 1) / 2) * np.log(root) - log_det / 2


def work(law: Law, count: int = _NODES[3]) -> float:
    """Of one rule; by default, about as much as all those before it."""
    contours = 5e3 * (law.dim * (count + 4) if law.b is None else 100 * len(law.scales))
    return (count + 1) * (contours + len(law.scales) * law.dim * (step_work(_bits(law)) - 150))


def _log_omitted(law: Law, x: float, log_sf: float, budget: Budget) -> float:
    """A bound on P(l_2 > x). Where the tail's square is not proved to be one, it never passes in silence."""
    square = 2 * log_sf - 3 * math.log1p(-math.exp(log_sf))  # of the true tail, which is a little larger
    if law.b is None and law.a % 0.5 == 0:
        return square
    tied, rest = (Law.of(law.a, law.b, [law.spectrum[i]] * (law.dim - i)) for i in (0, 1))
    proved = min(2 * isotropic.log_upper_bound(tied, x, budget), isotropic.log_upper_bound(rest, x, budget))
    return min(proved, max(square, log_sf + math.log(10 * RTOL)))


def evaluate(law: Law, x: float, rtol: float, budget: Budget) -> Logs:
    size, scale, logs = law.a + law.dim, law.scales[0], unknown()
    if law.b is None:
        root, v, speed, log_stretch = x / scale, x / 2 / scale, 1.0, -math.log(2) - math.log(scale)
        if root > 1e25 * size:  # the exponent is all that a double holds of the logarithm
            logs[:, [SF, PDF]] = [[-v], [1e3 * size]]
            return completed(logs)
    else:
        root = x / (1 - x) / scale
        v, speed, log_stretch = math.log1p(root), law.b, -math.log((1 - x) * (x + scale * (1 - x)))
    limit = math.inf if law.b is None else _LARGEST + math.log(law.scales[-1]) - math.log(scale)
    span = math.sqrt(speed * v + 1) / speed
    is_in_range = v + span < limit and law.scales[-1] > 1e-290 * scale
    if not (is_in_range and work(law) < budget.work and _is_beyond_the_roots(law, root)):
        return logs
    near, far = _log_density(law, np.array([v, v + span]), _NODES[0])
    if not (rate := 1 - (far - near) / span) > 0:
        return logs
    found, change = np.full(2, math.inf), math.inf
    rounding = 5e-16 * (size * (1 + abs(math.log(root)) + math.log(speed + 1)) + abs(near))
    for count in _NODES:
        nodes, weights = special.roots_laguerre(count)
        if v + nodes[-1] / rate > limit or work(law, count) > budget.work:
            break
        budget.work -= work(law, count)
        heights = _log_density(law, np.append(v + nodes / rate, v), count)
        total = special.logsumexp(heights[:-1] + np.log(weights) + nodes * (1 - 1 / rate)) - math.log(rate)
        change, found = np.abs([total, heights[-1]] - found).max(), np.array([total, heights[-1]])
        if change < max(rtol / 2, rounding, math.exp(min(total - v, 0)) / 100):
            break
    log_sf, log_pdf = found - v + [0, log_stretch]
    if not (log_sf < -2 and change < 1):
        return logs
    omitted = _log_omitted(law, x, log_sf, budget)
    omitted_density = omitted + math.log(law.slope_bound(omitted)) - law.log_stretch(x)
    logs[VALUE, [SF, PDF]] = log_sf, log_pdf
    logs[ERROR, [SF, PDF]] = change + rounding + np.exp([omitted - log_sf, omitted_density - log_pdf])
    return completed(logs)
