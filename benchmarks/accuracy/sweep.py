"""Hold every method, and the default, against independent references on seeded draws over all that is accepted.

    python -m benchmarks.accuracy.sweep [--families 5600] [--first 0] [--seed 0] [--references FILE]

A family is four arguments, or up to 80 if its parameters are tame. They go in as one batch, to the default and
then to each method that applies, and one of them goes in alone. Any range of families is a fair sample. With
--references the references are kept in a file, so that a second run costs the library's side alone. The exit
status is 1 if a value is silently wrong.
"""

import argparse
import contextlib
import functools
import hashlib
import math
import shelve
import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Iterator, MutableMapping
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from tqdm import tqdm

import hypergeom_matrix as hm
from hypergeom_matrix._choice import methods
from hypergeom_matrix._choice.plans import plans
from hypergeom_matrix._methods.face import Kind, Method, Request
from hypergeom_matrix._series.series import Series, exact_series

from .cases import ROWS, Case, Family, family
from .references import Reference, reference

WORK = {"auto": 3e7, "forced": 6e6}  # far below the default, so that a hard case is given up quickly
UNIT = 2.0**-53


class Outcome(NamedTuple):
    case: Case
    truth: Reference
    setting: str
    call: str
    option: str
    rtol: float
    method: str
    verdict: str  # "met", "warned", "refused" or "wrong"
    error: float = 0.0  # as a multiple of the tolerance, if nothing was said
    is_underestimated: bool = False  # whether the error is above Result.error


@contextlib.contextmanager
def every_method_by_name() -> Iterator[list[str]]:
    """Let ``method=`` take the name of any exact method, and mean that one alone."""
    exact = [method for method in methods.METHODS if method.is_exact]
    with contextlib.ExitStack() as stack:
        for method in exact:
            stack.enter_context(mock.patch.object(method, "option", method.name))
        names = [method.name for method in exact]
        stack.enter_context(mock.patch.object(methods, "OPTIONS", ("auto", *names)))
        stack.callback(methods.selected.cache_clear)
        methods.selected.cache_clear()
        yield names


def _applies(name: str, case: Case) -> bool:
    try:
        methods.check(name, Kind(len(case.upper), len(case.lower), case.alpha, case.y is not None, None))
        return any(method.name == name for method, _ in plans(_series(case), name, Request(12), math.inf))
    except ValueError:
        return False


@functools.lru_cache(64)
def _series(case: Case) -> Series:
    return exact_series(case.upper, case.lower, case.alpha, case.x, [1] * len(case.x), case.y, None).grouped()


def _evaluate(cases: list[Case], **options: Any) -> list[hm.Result]:
    """A result for each case. It is marked as converged unless the user was told otherwise."""
    first = cases[0]
    if len(cases) == 1:
        arguments = first[:4]
    else:
        columns = (zip(*(case[side] for case in cases), strict=True) for side in (0, 1))
        upper, lower = ([v[0] if len(set(v)) == 1 else np.array(v) for v in side] for side in columns)
        spectra = (first[side] and hm.Spectrum([case[side] for case in cases]) for side in (2, 3))
        arguments = upper, lower, *spectra
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = hm.evaluate(*arguments, alpha=first.alpha, on_error="nan", **options)
        if len(cases) == 1 and found.converged and abs(found.log_abs) < 690 and not options["gradient"]:
            plain = hm.hyppfq(*arguments, alpha=first.alpha, method=options["method"], rtol=options["rtol"])
            found = hm.Result(**vars(found) | {"value": plain})  # the plain functions have a short cut
    is_silent = not any(issubclass(w.category, hm.AccuracyWarning) for w in caught)
    fields = [v if len(cases) > 1 and v is not None else [v] * len(cases) for v in vars(found).values()]
    results = [hm.Result(*row) for row in zip(*fields, strict=True)]
    return [hm.Result(**vars(r) | {"converged": r.converged or is_silent}) for r in results]


def judge(result: hm.Result, truth: Reference, rtol: float, moved: int | None) -> tuple[str, float, bool]:
    if not result.converged:
        return "refused" if result.method == "none" else "warned", 0.0, False
    if not truth.sign:
        return ("met", 0.0, False) if result.sign == 0 else ("wrong", math.inf, True)
    held = 2 * UNIT * abs(truth.log_abs)  # what a double can hold of the logarithm
    tolerance = max(rtol, held)
    error = max(abs(result.log_abs - truth.log_abs - truth.log_rest), abs(result.sign - truth.sign))
    in_value = abs(result.value / truth.value - 1) if truth.value == truth.value else error - held
    is_underestimated, error = not in_value <= result.error + 4 * UNIT, np.max([error, in_value])
    if moved is not None and truth.slope is not None:
        size = max(1, np.abs(result.gradient).max())
        error = np.max([error, abs(result.gradient[moved] - truth.slope) / size])
    ratio = error / tolerance if error == error else math.inf
    return "met" if ratio <= 1 else "wrong", ratio, is_underestimated


def _references(drawn: Family, known: MutableMapping[str, Any]) -> dict[Case, Reference]:
    key = hashlib.sha1(repr((drawn.cases, drawn.moved)).encode()).hexdigest()
    if key not in known:
        known[key] = [(found := reference(case, drawn.moved)) and tuple(found) for case in drawn.cases]
    return {case: Reference(*found) for case, found in zip(drawn.cases, known[key], strict=True) if found}


def outcomes(drawn: Family, names: list[str], known: MutableMapping[str, Any]) -> Iterator[Outcome]:
    truths = _references(drawn, known)
    sloped = [case for case, truth in truths.items() if truth.slope is not None]
    for option in ("auto", *names):
        method = next((method for method in methods.METHODS if method.name == option), None)
        cases, most = list(truths), len(truths)
        if method:  # what it does row by row, or by differences, is slow, and a few rows show it
            has_batch = type(method).solve_batch is not Method.solve_batch
            cases = [case for case in cases[: None if has_batch else ROWS] if _applies(option, case)]
            most = most if method.gives_gradient else 1
        calls = [(cases, None), ([case for case in cases if case in sloped][:most], drawn.moved)]
        if option == "auto" and len(cases) > 1:
            calls.append((cases[:1], drawn.moved if cases[0] in sloped else None))
        rtol, work = (1e-12, WORK["auto"]) if option == "auto" else (drawn.rtol, WORK["forced"])
        for chosen, moved in filter(lambda call: call[0], calls):
            with hm.limits(work=work * drawn.patience):
                results = _evaluate(chosen, method=option, rtol=rtol, gradient=moved is not None)
            is_by_row = len({case[:2] for case in chosen}) > 1
            call = (
                "alone"
                if len(chosen) == 1
                else "in a batch, parameters by row"
                if is_by_row
                else "in a batch"
            )
            call += ", with the gradient" * (moved is not None)
            for case, result in zip(chosen, results, strict=True):
                judged = judge(result, truths[case], rtol, moved)
                yield Outcome(
                    case, truths[case], drawn.setting, call, option, rtol, str(result.method), *judged
                )


def _table(title: str, found: list[Outcome], label: Any) -> None:
    groups = defaultdict(list)
    for outcome in found:
        groups[label(outcome)].append(outcome)
    print(
        f"\n| {title} | Meet `rtol` | of them, proved | Warned | Refused | Silently wrong | Largest error ÷ `rtol` |"
    )
    print("| --- |" + " ---: |" * 6)
    for name, group in (*sorted(groups.items()), ("**All**", found)):
        verdicts = [outcome.verdict for outcome in group]
        met, *others = map(verdicts.count, ("met", "warned", "refused", "wrong"))
        proved = sum(outcome.truth.is_proved and outcome.verdict == "met" for outcome in group)
        counts = " | ".join(f"{count:,}" for count in (met, proved, *others))
        print(f"| {name} | {counts} | {max(outcome.error for outcome in group):.2g} |")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--families", type=int, default=5600)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--references", help="a file outside the repository, which is read and added to")
    options = parser.parse_args()
    found: list[Outcome] = []
    drawn = 0
    store = shelve.open(options.references) if options.references else contextlib.nullcontext({})  # noqa: SIM115
    with store as known, every_method_by_name() as names:
        for index in tqdm(range(options.first, options.first + options.families), disable=None):
            drawn += len((members := family(options.seed, index)).cases)
            for outcome in outcomes(members, names, known):
                found.append(outcome)
                if outcome.verdict == "wrong":
                    tqdm.write(f"family {index}: {outcome}")
    _table("Setting", found, lambda outcome: outcome.setting)
    _table("Method asked for", found, lambda outcome: f"`{outcome.option}`")
    _table("Call", found, lambda outcome: outcome.call)
    _table("Reference", found, lambda outcome: outcome.truth.source)
    print(f"\nOf {drawn:,} arguments drawn, {len({o.case for o in found}):,} have a reference.")
    print(f"The error is above Result.error in {sum(o.is_underestimated for o in found):,} silent values.")
    print(f"{time.process_time() / 60:.1f} CPU minutes.")
    return int(any(outcome.verdict == "wrong" for outcome in found))


if __name__ == "__main__":
    sys.exit(main())
