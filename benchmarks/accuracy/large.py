"""Hold the Pfaffian method against independent references, on seeded cases from every region.

    python -m benchmarks.accuracy.large [--cases 2000] [--first 0] [--seed 0] [--few]

n runs from 12 to 100, and each case is bent to suit one of the references. With --few, n runs from 1 to 12, and
every case is held as it is against the recurrence. The exit status is 1 if a value is silently wrong.
"""

import argparse
import math
import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

import hypergeom_matrix as hm

from . import duals

RTOL, ULP = 1e-12, 2.0**-52
_WORK = 2e8  # for a reference from the library's other methods; a case beyond it is drawn again


class Case(NamedTuple):
    upper: list[Any]
    c: Any
    x: list[Any]


class Truth(NamedTuple):
    log: complex
    error: float  # of the reference itself
    gradient: np.ndarray | None = None


class Draw:
    def __init__(self, rng: np.random.Generator, n: int) -> None:
        self.rng, self.n, self.is_round = rng, n, rng.random() < 0.4

    def scale(self, low: float, high: float) -> float:
        return float(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def round(self, value: float) -> float:
        """To a multiple of 1/2, as in statistics, or so that adding a whole number is exact."""
        grid = 2 if self.is_round else 2**30
        return math.ceil(grid * value) / grid

    def c(self) -> float:
        return self.round((self.n - 1) / 2 + self.scale(0.1, 4 * self.n + 20))

    def case(self, p: int, x: Any, c: Any = None, low: float = 0.02, high: float = 1.0) -> Case:
        """The upper parameters are shares of c, or of a little more. `x` may be a function of c."""
        c = self.c() if c is None else c
        upper = [self.round(share * (abs(c) + 2)) for share in self.rng.uniform(low, high, p)]
        return Case(upper, c, (x(abs(c) + 2) if callable(x) else x).tolist())

    def x(self, low: float, high: float) -> np.ndarray:
        return self.rng.uniform(low, high, self.n)

    def any(self, **keywords: Any) -> Case:
        p = int(self.rng.integers(3))
        shape = self.x(self.rng.choice([-1, 0]), 1) * self.scale(0.02, 1)
        return self.case(p, lambda c: shape * (3 * c, c, 0.9)[p], **keywords)

    def complex(self) -> Case:
        upper, c, x = self.any()
        turned = np.array(x) * np.exp(1j * self.x(-3, 3)) * (self.scale(1, 5) if len(upper) == 2 else 1)
        *upper, c = (v + 1j * self.rng.normal(0, 3) * (self.rng.random() < 0.6) for v in (*upper, c))
        return Case(upper, c, turned.tolist())

    def clusters(self) -> Case:
        upper, c, x = self.any()
        centres = np.array([0, *x[:3]])[self.rng.integers(0, 1 + min(3, self.n), self.n)]
        return Case(upper, c, (centres + 10 ** self.x(-17, -3) * self.rng.integers(0, 2, self.n)).tolist())


REGIONS: dict[str, Callable[[Draw], Case]] = {
    "2F1, x from 0 to 0.95": lambda d: d.case(2, d.x(0, 0.95)),
    "2F1, x down to −100": lambda d: d.case(2, d.x(-1, 0.005) * d.scale(0.5, 100)),
    "2F1, x up to 0.999": lambda d: d.case(2, 1 - 10 ** d.x(-3, 0)),
    "2F1, a and b above c": lambda d: d.case(2, d.x(0, 0.9), low=1, high=2),
    "1F1, x up to c": lambda d: d.case(1, lambda c: d.x(-1, 1) * c),
    "1F1, x of one sign up to 10 c": lambda d: d.case(
        1, lambda c: d.x(0.1, 1) * c * d.scale(1, 10) * d.rng.choice([-1, 1])
    ),
    "1F1, x of both signs up to 3 c": lambda d: d.case(1, lambda c: d.x(-3, 3) * c),
    "0F1, x up to c²": lambda d: d.case(0, lambda c: d.x(0, 1) * d.scale(1, c * c)),
    "0F1, x down to −c²": lambda d: d.case(0, lambda c: d.x(-1, 0.2) * d.scale(1, c * c)),
    "upper parameters of any sign": lambda d: d.any(low=-1.5, high=2),
    "c below (n − 1)/2": lambda d: d.any(c=round(d.rng.uniform(-5, (d.n - 1) / 2) * 2**30) / 2**30),
    "complex": Draw.complex,
    "clusters, ties and zeros": Draw.clusters,
}


def _by_library(case: Case, method: str, gradient: bool) -> tuple[Case, Truth] | None:
    with hm.limits(work=_WORK), warnings.catch_warnings():
        warnings.simplefilter("ignore", hm.AccuracyWarning)
        found = hm.evaluate(
            case.upper, [case.c], case.x, method=method, gradient=gradient, rtol=2e-13, on_error="nan"
        )
    if not (found.converged and found.sign):
        return None
    return case, Truth(complex(found.log_abs, np.angle(found.sign)), found.error, found.gradient)


def as_drawn(case: Case, d: Draw) -> tuple[Case, Truth] | None:
    return _by_library(case, "recurrence", d.rng.random() < 0.5)


def few_values(case: Case, d: Draw) -> tuple[Case, Truth] | None:
    count = 2 if d.n > 24 else 3
    return as_drawn(case._replace(x=[case.x[i] for i in d.rng.integers(0, count, d.n)]), d)


def few_rows(case: Case, d: Draw) -> tuple[Case, Truth] | None:
    a = d.rng.integers(1, 3 if d.n > 30 else 4) / 2
    return as_drawn(case._replace(upper=[float(a), *case.upper[1:]]), d) if case.upper else None


def low_degree(case: Case, d: Draw) -> tuple[Case, Truth] | None:
    first = abs(math.prod(abs(a) + 1 for a in case.upper) / case.c) * sum(map(abs, case.x))
    return (
        _by_library(case._replace(x=[v * min(0.1, 0.3 / first) for v in case.x]), "jack", False)
        if first
        else None
    )


def polynomial(case: Case, d: Draw) -> tuple[Case, Truth] | None:
    m, is_transformed = int(d.scale(1, 20)), d.rng.random() < 0.5
    log = duals.log_polynomial(m, case.upper[1:], case.c, case.x, is_transformed) if case.upper else None
    case = case._replace(upper=[case.c + m if is_transformed else -m, *case.upper[1:]])
    return None if log is None else (case, Truth(log, 0.0))


def quadrature(case: Case, d: Draw) -> tuple[Case, Truth] | None:
    if len(case.upper) < 2 or np.iscomplexobj([*case.upper, case.c, *case.x]):
        return None
    b = case.upper[1]
    if (room := int(2 * min(b, case.c - b))) < 1:
        return None
    j = int(d.rng.integers(1, min(room, 40) + 1))
    logs = [duals.log_by_quadrature(j, b, case.c, case.x, step) for step in (0.012, 0.011, 0.01)]
    error = 3 * float(np.ptp(logs)) + 4 * ULP * abs(logs[-1])
    return (case._replace(upper=[j / 2, b]), Truth(logs[-1], error)) if error < 1e-11 else None


#: With the method that is asked for: the default, unless that could be the reference's own.
REFERENCES = {
    "a or c − a is −m: moments, in balls": (polynomial, "auto"),
    "a = j/2: quadrature": (quadrature, "auto"),
    "two or three distinct eigenvalues: the recurrence": (few_values, "pfaffian"),
    "a from 1/2 to 3/2: the recurrence": (few_rows, "pfaffian"),
    "small eigenvalues: Jack recursion": (low_degree, "pfaffian"),
}
_SHARES = (0.2, 0.3, 0.25, 0.2, 0.05)


class Outcome(NamedTuple):
    region: str
    reference: str
    case: Case
    verdict: str  # "met", "said so" or "wrong"
    error: float = 0.0  # as a multiple of the tolerance, to which the reference's own error is added
    is_underestimated: bool = False
    seconds: float = math.nan


def outcome(seed: int, index: int, least: int, most: int) -> Outcome:
    few = most <= 12
    rng, region = np.random.default_rng([seed, index]), list(REGIONS)[index % len(REGIONS)]
    while True:
        draw = Draw(
            rng, int(rng.integers(least, most + 1) if few else least * ((most + 1) / least) ** rng.random())
        )
        name = "the recurrence" if few else list(REFERENCES)[rng.choice(len(REFERENCES), p=_SHARES)]
        reference, method = (as_drawn, "pfaffian") if few else REFERENCES[name]
        if found := reference(REGIONS[region](draw), draw):
            break
    (upper, c, x), truth = found
    start = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("error", hm.AccuracyWarning)
        try:
            result = hm.evaluate(upper, [c], x, method=method, gradient=truth.gradient is not None)
        except (hm.AccuracyWarning, hm.ConvergenceError):
            return Outcome(region, name, found[0], "said so")
    seconds, held = time.process_time() - start, ULP * abs(truth.log.real)
    error = abs(result.sign * np.exp(result.log_abs - truth.log) - 1)
    is_underestimated = error > result.error + truth.error + held + 2 * ULP
    if truth.gradient is not None:
        error = max(
            error, np.abs(result.gradient - truth.gradient).max() / max(1, np.abs(truth.gradient).max())
        )
    ratio = float(error / (max(RTOL, held) + truth.error))
    return Outcome(
        region, name, found[0], "met" if ratio <= 1 else "wrong", ratio, is_underestimated, seconds
    )


def _table(title: str, found: list[Outcome]) -> None:
    groups = defaultdict(list)
    for each in found:
        groups[getattr(each, title.lower())].append(each)
    print(
        f"\n| {title} | Cases | Meet `rtol` | Warned or refused | Silently wrong | Largest error ÷ `rtol` | Median ms |"
    )
    print("| --- |" + " ---: |" * 6)
    for name, group in (*groups.items(), ("**All**", found)):
        counts = [sum(each.verdict == verdict for each in group) for verdict in ("met", "said so", "wrong")]
        worst, seconds = max(each.error for each in group), np.nanmedian([each.seconds for each in group])
        print(
            f"| {name} | {len(group)} | {' | '.join(map(str, counts))} | {worst:.2g} | {1e3 * seconds:.0f} |"
        )


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--cases", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--few", action="store_true")
    options, found = parser.parse_args(), []
    for index in tqdm(range(options.first, options.first + options.cases), disable=None):
        found.append(each := outcome(options.seed, index, *((1, 12) if options.few else (12, 100))))
        if each.verdict != "met":
            tqdm.write(f"{index}: {each}")
    _table("Region", found)
    _table("Reference", found)
    print(f"\nThe error is above Result.error in {sum(each.is_underestimated for each in found)} cases.")
    print(f"The slowest took {np.nanmax([each.seconds for each in found]):.1f} s, compilation included.")
    return int(any(each.verdict == "wrong" for each in found))


if __name__ == "__main__":
    sys.exit(main())
