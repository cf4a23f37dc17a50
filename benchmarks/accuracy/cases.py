"""Seeded draws over what the functions accept. Sizes are logarithmic, and every trait is drawn apart from the rest.

A family is a few arguments that can go into one batch. Its setting only keeps it where some reference may reach.
"""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np

ROWS = 4
ALPHAS = (2.0, 2.0, 2.0, 2.0, 2.0, 0.5, 0.5, 3.0, 0.75, 40.0, 1 / 64)
USUAL = ((0, 1), (1, 1), (1, 1), (2, 1), (2, 1), (2, 1))
OTHERS = (
    (3, 2),
    (3, 2),
    (3, 2),
    (2, 2),
    (2, 2),
    (1, 2),
    (0, 2),
    (4, 3),
    (2, 3),
    (1, 0),
    (0, 0),
    (2, 0),
    (3, 1),
)

#: Each with its share of the families.
SETTINGS = {
    "n = 1": 0.18,
    "α = 1": 0.30,
    "n = 2": 0.13,
    "n from 3 to 6": 0.09,
    "polynomials, as written or transformed": 0.12,
    "an upper parameter 1/α": 0.08,
    "two arguments": 0.10,
}


class Case(NamedTuple):
    upper: tuple[Any, ...]
    lower: tuple[Any, ...]
    x: tuple[Any, ...]
    y: tuple[Any, ...] | None
    alpha: float


class Family(NamedTuple):
    setting: str
    cases: list[Case]
    moved: int | None  # the eigenvalue whose slope is checked, if the gradient is
    rtol: float  # of the calls that force a method
    patience: float  # a factor on the limit of work


class Draw:
    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.setting = setting = list(SETTINGS)[rng.choice(len(SETTINGS), p=list(SETTINGS.values()))]
        self.is_complex, self.wildness = self.chance(0.25), self.choice(0, 0.3, 0.3, 0.6, 1)
        self.p, self.q = self.choice(*(USUAL if self.chance(0.75) else OTHERS))
        self.alpha, self.has_y = self.choice(*ALPHAS), setting == "two arguments"
        self.n = self.choice(2, 2, 3, 3, 3, 4, 4, 5, 6)
        self.reach = math.inf  # the degree that a reference can sum to
        if setting == "n = 1":
            self.n = 1
        elif setting == "α = 1":
            self.alpha, self.n = 1.0, self.n if self.chance(0.95) else self.whole(7, 16)
        elif setting == "n = 2":
            self.n, self.reach = 2, 1000 if self.alpha == 2 and self.q == 1 else 100
        elif setting == "n from 3 to 6":
            self.n = self.choice(3, 3, 3, 4, 4, 5, 6)
            self.reach = {3: 34, 4: 21, 5: 16, 6: 14}[self.n]
        elif setting == "two arguments":
            self.p, self.q = self.choice((0, 0), (0, 0), (0, 0), (1, 0), (self.p, self.q), (self.p, self.q))
            self.alpha, self.n = self.choice(1.0, self.alpha), self.choice(2, 2, 2, 3, 3, 4)
            self.reach = math.inf if self.alpha == 1 else {2: 80, 3: 28, 4: 18}[self.n]
        else:
            self.p = max(self.p, 1)
            is_one_row = setting == "an upper parameter 1/α"
            self.reach = 2000 if is_one_row else math.inf
            if (is_one_row or (self.alpha == 2 and self.q == 1 and self.p < 3)) and self.chance(0.3):
                self.n = self.whole(7, 40)

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def choice(self, *options: Any) -> Any:
        return options[self.rng.integers(len(options))]

    def one(self, low: float, high: float) -> float:
        return float(self.rng.uniform(low, high))

    def scale(self, low: float, high: float) -> float:
        return math.exp(self.one(math.log(low), math.log(high)))

    def whole(self, low: int, high: int) -> int:
        return int(self.scale(low, high + 1))

    def sign(self) -> int:
        return self.choice(1, -1)

    def parameter(self, is_lower: bool, others: list[Any]) -> Any:
        k, row = 1 / self.alpha, int(self.rng.integers(self.n))
        value = self.scale(0.1, 30) + is_lower * (self.n - 1) * k
        if self.chance(0.4):
            value = math.ceil(2 * value) / 2
        if self.chance(self.wildness):
            cell = row * k - self.choice(0, self.whole(1, 30))  # where a row ends, or has a pole
            value = self.choice(
                self.sign() * self.scale(1e-3, 1e3),
                -self.scale(1, 2e3),
                0.5 - self.whole(1, 1000),
                self.sign() * self.scale(30, self.choice(1e4, 1e6, 1e16, self.choice(1e9, 1e300))),
                self.sign() * self.scale(self.choice(1e-30, 1e-100, 1e-300), 1e-3),
                cell + self.sign() * self.scale(1e-15, 1e-2),
                row * k - self.whole(1, 12) / (row + 1) if is_lower else cell,  # the recurrence divides by 0
                self.choice(sum(others), *others)
                + self.choice(0, 0, self.scale(1e-15, 1e-3))
                + self.whole(1, 9)
                - 4,
            )
        if self.is_complex and self.chance(0.4):
            return value + 1j * self.sign() * self.scale(self.choice(0.1, 1e-20), self.choice(5, 300))
        return value

    def parameters(self) -> tuple[list[Any], list[Any]]:
        upper: list[Any] = []
        for _ in range(self.p):
            upper.append(self.parameter(False, upper))
        lower = [self.parameter(True, upper) for _ in range(self.q)]
        if self.setting.startswith("polynomials") or self.p > self.q + 1:
            order = self.whole(1, {1: 2000, 2: 90, 3: 20, 4: 9, 5: 5, 6: 4}.get(self.n, 8))
            upper[0] = -float(order)
            if self.q == 1 and self.p < 3 and self.chance(0.5):  # after Kummer's or Euler's transformation
                lower[0] = _short(lower[0])
                upper[0] = lower[0] + order
            elif lower and self.chance(0.1):  # it ends before a pole
                lower[0] = upper[0] - self.whole(1, 6) + 1
        elif self.setting == "an upper parameter 1/α":
            upper[0] = 1 / self.alpha
            if lower and self.chance(0.4):
                lower[0] = self.n / self.alpha
        elif self.q > 1 and self.p > 1 and self.chance(0.5):  # a finite sum of simpler functions
            for i in range(1, min(self.p, self.q)):
                lower[i] = _short(lower[i])
                upper[i] = lower[i] + self.whole(1, 4)
        return upper, lower

    def shape(self) -> list[Any]:
        """Eigenvalues of which the largest has modulus 1."""
        span, low = self.choice(0, 0, 0, 1e-2, 1e-8, self.choice(1e-4, 1e-200)), self.choice(0, 0, 0, -1)
        x = [1.0, *(self.scale(span, 1) if span else self.one(0, 1) for _ in range(self.n - 1))]
        x[1:] = [v * self.sign() if low else v for v in x[1:]]
        if self.is_complex and self.chance(0.8):
            x[1:] = [v * cmath.exp(1j * self.one(-3.2, 3.2)) for v in x[1:]]
        kind, gap = self.choice(*"-----tnzp"), self.scale(1e-15, 1e-3)
        for i in range(1, self.n):
            if self.chance(0.7):
                before = x[i - 1]
                x[i] = {"-": x[i], "t": before, "n": before * (1 - gap), "z": 0.0, "p": -before}[kind]
        return x

    def phase(self) -> Any:
        if not (self.is_complex and self.chance(0.8)):
            return self.sign()
        turn = self.choice(self.one(0, math.pi), self.one(0, math.pi), math.pi / 3, self.scale(1e-12, 0.1))
        return self.choice(1j, *[cmath.exp(1j * self.sign() * turn)] * 4)

    def spectrum(self, upper: list[Any], lower: list[Any]) -> list[Any]:
        """Half the time its size is measured against the parameters, so that huge ones meet arguments that suit."""
        excess, shape, phase = self.q + 1 - self.p, self.shape(), self.phase()
        ends = any(a == round(a.real) <= 0 for a in upper)
        unit = sum(math.log(1 + abs(b)) for b in lower) - sum(math.log(1 + abs(a)) for a in upper)
        unit = math.exp(min(max(unit, -600), 600)) if self.chance(0.5) else 1.0
        small = self.scale(self.choice(1e-3, 1e-3, 1e-20, 1e-300), 1)
        if excess > 0 or ends:
            top = self.choice(30, 30, 1e3, 1e3, 1e5, self.choice(1e9, 1e40)) if self.reach == math.inf else 0
            top = top or (self.reach / 2.7 * 1e-18 ** (1 / self.reach) / self.n**0.7)
            size = small if self.chance(0.1) else self.scale(min(0.3, top / 30), top) ** max(excess, 1)
            return [v * phase * min(size * unit, 1e300) for v in shape]
        most = 1e-21 ** (1 / self.reach)
        is_continued = self.p < 3 and not self.has_y and self.reach > 100
        kind = (
            self.choice("inside", "near", "near", "far", "far")
            if is_continued
            else self.choice("inside", "near")
        )
        if kind == "inside" or self.reach < 200:
            size = small if self.chance(0.15) else self.one(0.1, 1)
            return [v * phase * size * most * min(unit, 1) for v in shape]
        gap = self.scale(self.choice(1e-2, 1e-2, 1e-4, 2e-16), 0.5)
        if kind == "near":
            if (sum(lower) - sum(upper)).real > 0 and (self.n == 1 or is_continued) and self.chance(0.4):
                return [1.0 if v == 1 else v * 0.9 for v in shape]
            x = [v * phase * (1 - gap) for v in shape]
            return x if self.chance(0.6) else [phase * (1 - gap) ** (1 + 5 * abs(1 - v)) for v in shape]
        size = self.scale(1, self.choice(30, 1e3, 1e8, self.choice(1e3, 1e300)))
        x = [v * size * (-1 if phase == 1 else phase) for v in shape]
        return [1 - gap ** self.one(0, 1) if not v.imag and v.real >= 1 else v for v in x]

    def case(self, upper: list[Any], lower: list[Any]) -> Case:
        x, y = self.spectrum(upper, lower), self.shape() if self.has_y else None
        order = self.rng.permutation(self.n)
        return Case(
            *(v if v is None else tuple(map(_plain, v)) for v in (upper, lower, [x[i] for i in order], y)),
            self.alpha,
        )


def _short(value: Any) -> Any:
    """Rounded so that a small integer can be added exactly."""
    return complex(round(value.real * 2**30) / 2**30 or 0.25, value.imag) if abs(value) < 1e6 else value


def _plain(value: Any) -> Any:
    return complex(value) if value.imag else float(value.real)


def family(seed: int, index: int) -> Family:
    """Each has a generator of its own, so that any range of indices is a fair sample."""
    draw = Draw(np.random.default_rng([seed, index]))
    shared = draw.parameters() if draw.chance(0.6) else None
    cases = [draw.case(*(shared or draw.parameters())) for _ in range(ROWS)]
    moved = int(draw.rng.integers(draw.n)) if draw.chance(0.3) else None
    rtol = draw.choice(1e-12, 1e-12, 1e-12, 1e-14, 1e-9, 1e-5)
    patience = 30 if draw.chance(0.02) else 1
    if not draw.wildness:  # the compiled batch forms take tame parameters, and a long batch fills their lanes
        draw.wildness, patience = 0.1, 1
        more = 14 if draw.reach < 2000 or draw.n > 6 else draw.choice(28, 28, 76)
        cases += [draw.case(*(shared or draw.parameters())) for _ in range(more)]
    return Family(draw.setting, cases, moved, rtol, patience)
