"""Holds values, gradients, terms and polynomials at awkward matrices against references that round no eigenvalue.

    python -m benchmarks.accuracy.matrices [CASES] [FIRST_SEED]

A reference takes its eigenvalues from the QR algorithm in 1,200 bits, which the package does not use, and a
gradient from differences in an entry. The series at those eigenvalues is `hm.mp`'s, which has its own sweep.
"""

import math
import sys
import warnings
from collections import Counter, defaultdict
from fractions import Fraction

import flint
import mpmath
import numpy as np

import hypergeom_matrix as hm

BITS = 1200
STEP = Fraction(1, 10**45)  # of the size of the matrix


class NoReference(Exception):
    """Rounding has put the matrix outside the domain, or the long sum is beyond the limits."""


def _basis(rng, n, is_complex=False):
    return np.linalg.qr(rng.normal(size=(n, n)) + (1j * rng.normal(size=(n, n)) if is_complex else 0))[0]


def _rotated(rng, matrix, is_complex=False):
    q = _basis(rng, len(matrix), is_complex)
    return q @ matrix @ q.conj().T


def hermitian(rng, x, is_complex=True):
    matrix = _rotated(rng, np.diag(x), is_complex)
    return (matrix + matrix.conj().T) / 2


def symmetric(rng, x):
    return hermitian(rng, x, False)


def nearly_diagonal(rng, x):
    noise = rng.normal(size=(len(x),) * 2) * 10 ** rng.uniform(-18, -4)
    return np.diag(x) + noise + noise.T


def graded(rng, x):
    """Correlations, and standard deviations of any size."""
    scales, half = 10 ** rng.uniform(-8, 0, len(x)), rng.normal(size=(len(x), len(x) + 2))
    return np.corrcoef(half) * np.outer(scales, scales) / scales.max() ** 2 * x[0]


def badly_scaled(rng, x):
    scales = 10 ** rng.uniform(-6, 6, len(x))
    return symmetric(rng, x) * scales / scales[:, None]


def non_normal(rng, x):
    above = np.triu(rng.normal(size=(len(x),) * 2), 1) * 10 ** rng.uniform(-1, 3)
    return _rotated(rng, np.diag(x) + above, rng.random() < 0.3)


def defective(rng, x):
    x = np.where(np.arange(len(x)) <= rng.integers(1, len(x)), x[0], x)
    block = np.diag(x) + np.eye(len(x), k=1) * 10 ** rng.uniform(-3, 1)
    return block if rng.random() < 0.3 else _rotated(rng, block)


def complex_pairs(rng, x):
    block = np.diag(x)
    block[1, 1], block[0, 1] = x[0], 10 ** rng.uniform(-10, 0.5)
    block[1, 0] = -block[0, 1]
    basis = rng.normal(size=block.shape)
    return basis @ block @ np.linalg.inv(basis)


def fractions(rng, x):
    thirds = np.frompyfunc(lambda v: Fraction(v) * (1 + Fraction(1, 3 * 10**16)), 1, 1)
    return thirds((symmetric if rng.random() < 0.5 else defective)(rng, x))


KINDS = (
    symmetric,
    hermitian,
    nearly_diagonal,
    graded,
    badly_scaled,
    non_normal,
    defective,
    complex_pairs,
    fractions,
)


def _spectrum(rng, n, is_bounded):
    """With ties, zeros, near ties, and for a series with a branch point, eigenvalues beside it."""
    x = rng.uniform(-0.7, 0.7, n) if is_bounded else rng.uniform(-1, 1, n) * 10 ** rng.uniform(-1, 2)
    x = np.abs(x) if rng.random() < 0.3 else x
    for i in range(n):
        draw = rng.random()
        if draw < 0.15 and i:
            x[i] = x[i - 1] * (1 - 10 ** rng.uniform(-17, -6))
        elif draw < 0.25 and i:
            x[i] = 10 ** rng.uniform(-20, -6)
        elif draw < 0.45 and is_bounded == 2:
            x[i] = 1 - 10 ** rng.uniform(-14, -2) if draw < 0.35 else -(10 ** rng.uniform(1, 8))
    return x


def _near_zero(rng, function, x):
    """Scale the spectrum to lie beside a zero, if one is found."""
    from scipy.optimize import brentq

    grid = np.linspace(0.05, 1, 12)
    signs = np.sign(function(hm.Spectrum(grid[:, None] * x)))
    for i in np.flatnonzero(signs[1:] * signs[:-1] < 0)[:1]:
        return (
            x
            * brentq(lambda t: function(t * x), grid[i], grid[i + 1], xtol=1e-15)
            * (1 + 10 ** rng.uniform(-15, -1))
        )
    return x


def _eigenvalues(matrix, entry=None, step=0):
    def ball(v):
        return flint.acb(
            *(flint.arb(flint.fmpq(*Fraction(part).as_integer_ratio())) for part in (v.real, v.imag))
        )

    with flint.ctx.workprec(BITS):
        long = flint.acb_mat([list(map(ball, line)) for line in matrix.tolist()])
        if entry:
            long[entry] += ball(step)
        values = [
            [mpmath.mpf(tuple(map(int, p.mid().man_exp()))) for p in (v.real, v.imag)]
            for v in long.eig(algorithm="approx")
        ]
    return [mpmath.chop(mpmath.mpc(*v), 1e-200) for v in values]


def _function(rng, kind, quantity):
    n, alpha = int(rng.integers(2, 5)), float(rng.choice([2, 2, 1, 0.5]))
    p, q = [(0, 0), (0, 1), (0, 1), (1, 0), (1, 1), (1, 1), (2, 1), (1, 2)][rng.integers(8)]
    has_y = quantity == "two arguments"
    n = min(n, 3 - has_y * q // 2) if has_y or q == 2 else n
    upper, lower = list(rng.uniform(-4, 6, p).round(2)), list((n / alpha + rng.uniform(-0.4, 5, q)).round(2))
    if p and rng.random() < 0.2:
        upper[0] = float(rng.choice([-1, -2, -3, 1 / alpha]))
    x = _spectrum(rng, n, (p > q) * (2 - has_y))
    x = x / max(1, np.abs(x).max() / 5) if has_y or q == 2 else x
    y = KINDS[rng.integers(len(KINDS))](rng, _spectrum(rng, n, 1)) if has_y else None
    if not has_y and rng.random() < 0.6:
        x = _near_zero(rng, lambda v: hm.hyppfq(upper, lower, v, alpha=alpha), x)
    matrix = kind(rng, x)

    def reference(*change, degree=None, dps=25):
        second = _eigenvalues(y) if has_y else None
        values = _eigenvalues(matrix, *change)
        try:
            return hm.mp.hyppfq(upper, lower, values, second, alpha=alpha, dps=dps, degree=degree)
        except (ValueError, hm.ConvergenceError) as error:
            raise NoReference from error

    if quantity == "terms":
        terms, k = hm.series_terms(upper, lower, matrix, degree=6, alpha=alpha), int(rng.integers(1, 6))
        term = reference(degree=k, dps=120) - reference(degree=k - 1, dps=120)
        least = min(abs(terms[k - 1]), abs(terms[k + 1] or terms[k - 1])) / 1e8
        return abs(terms[k] - term) / max(abs(term), least, 1e-100) / 1e-12, 0
    value = reference(dps=70 if quantity == "gradient" else 25)
    result = hm.evaluate(upper, lower, matrix, y, alpha=alpha, gradient=quantity == "gradient")
    error = abs(result.sign * mpmath.exp(result.log_abs) / value - 1) - abs(result.log_abs) * 2.0**-53
    excess = max(error, 0) / max(1e-12, 2.0**-52 * abs(result.log_abs))
    if quantity == "gradient":
        sizes = np.abs(result.gradient)
        step = STEP / Fraction(max(1, sizes.max()))
        for index in {sizes.argmax(), rng.integers(n * n)}:
            entry = divmod(int(index), n)
            slope = (
                (reference(entry, step, dps=70 + int(math.log10(max(1, sizes.max())))) / value - 1)
                / step.numerator
                * step.denominator
            )
            excess = max(excess, abs(result.gradient[entry] - slope) / max(1, sizes.max()) / 1e-12)
    return excess, error / result.error


def _polynomial(rng, kind):
    n = int(rng.integers(2, 6))
    kappa = sorted(rng.integers(1, 4, rng.integers(1, n + 1)).tolist(), reverse=True)
    x = _spectrum(rng, n, 0)
    if rng.random() < 0.3:  # a shift that takes the polynomial near a zero
        x = (
            _near_zero(
                rng, lambda t: hm.zonal(kappa, hm.Spectrum(x - getattr(t, "values", t))), x * 0 + x.max()
            )
            - x
        )
    matrix = kind(rng, x)
    value, expected = hm.zonal(kappa, matrix), hm.zonal(kappa, _eigenvalues(matrix))
    return abs(value - expected) / max(abs(expected), 1e-180) / 1e-13, 0


QUANTITIES = "value", "gradient", "two arguments", "terms", "polynomial"


def case(seed):
    """Its quantity, and the error over the tolerance and over `Result.error`; or None if the package said so."""
    rng = np.random.default_rng(seed)
    kind, quantity = KINDS[seed % len(KINDS)], QUANTITIES[seed % len(QUANTITIES)]
    with warnings.catch_warnings(), mpmath.workprec(BITS):
        warnings.simplefilter("error", hm.AccuracyWarning)
        try:
            found = _polynomial(rng, kind) if quantity == "polynomial" else _function(rng, kind, quantity)
        except (hm.AccuracyWarning, hm.ConvergenceError, ValueError):
            return quantity, "said so", 0.0, 0.0
        except NoReference:
            return quantity, "no reference", 0.0, 0.0
    return quantity, "right" if found[0] <= 1 else "wrong", *map(float, found)


def main(count=1500, first=0):
    outcomes, worst = defaultdict(Counter), defaultdict(lambda: np.zeros(2))
    for seed in range(first, first + count):
        quantity, outcome, *ratios = case(seed)
        outcomes[quantity][outcome] += 1
        worst[quantity] = np.maximum(worst[quantity], ratios)
        if outcome in ("wrong", "said so") or ratios[1] > 1:
            print(
                f"seed {seed}, {KINDS[seed % len(KINDS)].__name__}, {quantity}: {outcome}, {ratios}",
                file=sys.stderr,
            )
    print(
        "| Quantity | Right | No reference | Warned or refused | Wrong | Error ÷ tolerance | ÷ `Result.error` |"
    )
    print("| --- |" + " ---: |" * 6)
    for quantity, counts in outcomes.items():
        cells = [counts[name] for name in ("right", "no reference", "said so", "wrong")]
        print(
            "|",
            " | ".join([quantity, *map(str, cells), *(f"{v:.2g}" if v else "" for v in worst[quantity])]),
            "|",
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
