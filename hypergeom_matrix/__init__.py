"""Hypergeometric functions of a matrix argument: right, or they say so."""

import importlib as _importlib
from typing import Any as _Any

from . import mp
from ._numbers.limits import limits
from .functions import (
    evaluate,
    hyp0f1,
    hyp1f1,
    hyp2f1,
    hyppfq,
    log_hyp0f1,
    log_hyp1f1,
    log_hyp2f1,
    log_hyppfq,
    series_terms,
)
from .polynomials import jack, jack_coefficients, log_multigamma, partitions, pochhammer, zonal
from .rank_one import log_hyp2f1_rank_one
from .result import AccuracyWarning, ConvergenceError, Result
from .spectrum import Spectrum

__all__ = [
    "AccuracyWarning",
    "ConvergenceError",
    "Result",
    "Spectrum",
    "evaluate",
    "hyp0f1",
    "hyp1f1",
    "hyp2f1",
    "hyppfq",
    "jack",
    "jack_coefficients",
    "limits",
    "log_hyp0f1",
    "log_hyp1f1",
    "log_hyp2f1",
    "log_hyp2f1_rank_one",
    "log_hyppfq",
    "log_multigamma",
    "mp",
    "partitions",
    "pochhammer",
    "series_terms",
    "stats",
    "zonal",
]


def __getattr__(name: str) -> _Any:
    """`stats` is loaded at its first use, since it brings in most of scipy; and so are the optional modules."""
    if name in ("stats", "jax", "torch"):
        return _importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
