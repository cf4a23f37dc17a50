"""What a method returns and what is asked of it.

`Logs` is an array of shape (..., 2, 3): the logarithms of the cdf, the survival function and the density, and
below them their absolute errors. What is not known has an infinite error.
"""

import math
from typing import NamedTuple

import numpy as np

from .._core import Ball
from .law import Law

Logs = np.ndarray

VALUE, ERROR = 0, 1
CDF, SF, PDF = 0, 1, 2

#: The relative error that is promised. Methods aim ten times lower, which leaves room to combine their values.
RTOL = 1e-10

_UNDERFLOW = -746.0


class Goal(NamedTuple):
    column: int
    is_log: bool
    rtol: float = RTOL
    needs_slope: bool = False  # a rough density as well

    def tighter(self) -> "Goal":
        return self._replace(rtol=self.rtol / 10)

    def error(self, logs: Logs) -> np.ndarray:
        """The relative error of the number that the user gets."""
        value, error = logs[..., VALUE, self.column], logs[..., ERROR, self.column]
        if self.is_log:
            error = error / np.maximum(np.abs(value), 1.0 if self.column == PDF else 1e-308)
        else:
            error = np.where(value + error < _UNDERFLOW, 0.0, error)
        return np.where(np.isnan(error) | np.isnan(value), np.inf, error)

    def is_met(self, logs: Logs) -> np.ndarray:
        return self.error(logs) <= self.rtol


def unknown(*shape: int) -> Logs:
    logs = np.empty((*shape, 2, 3))
    logs[..., VALUE, :], logs[..., ERROR, :] = math.nan, math.inf
    return logs


def better(first: Logs, second: Logs) -> Logs:
    """Of each quantity, the estimate with the smaller error, or the lower of two mere upper bounds."""
    errors = first[..., ERROR:, :], second[..., ERROR:, :]
    is_lower = second.sum(axis=-2, keepdims=True) < first.sum(axis=-2, keepdims=True)
    are_bounds = (np.minimum(*errors) > -_UNDERFLOW) & (errors[0] < math.inf)
    return np.where(np.where(are_bounds, is_lower, errors[1] < errors[0]), second, first)


def completed(logs: Logs) -> Logs:
    """Take each tail from the other where that is more accurate."""
    tails, errors = logs[..., VALUE, :PDF], logs[..., ERROR, :PDF]
    others = unknown(*logs.shape[:-2])
    rest = np.where(tails < -1, np.log1p(-np.exp(tails)), np.log(-np.expm1(tails)))
    gap = np.exp(tails + errors - rest) * -np.expm1(-errors)
    others[..., VALUE, :PDF] = rest[..., ::-1]
    others[..., ERROR, :PDF] = (-np.log1p(-gap) + 2e-16 * np.abs(rest))[..., ::-1]
    return better(logs, others)


def from_bounds(law: Law, x: np.ndarray | float, log_upper: np.ndarray, width: np.ndarray) -> Logs:
    """From intervals for the chance that all roots are on one side of x, the rest, and the density of the position.

    `width` is relative to the upper end. An interval that reaches 0 gets an error that no goal accepts, unless
    that end is negligible.
    """
    error = np.where(width < 0.99, -np.log1p(-width) / 2, np.abs(log_upper) - 2 * _UNDERFLOW)
    logs = np.stack([log_upper - error, np.where(np.isnan(error + width), np.inf, error)], axis=-2)
    logs[..., VALUE, :PDF] = np.minimum(logs[..., VALUE, :PDF], 0)
    logs[..., VALUE, PDF] -= law.log_stretch(np.asarray(x))
    return completed(logs[..., [SF, CDF, PDF]] if law.is_smallest else logs)


def from_balls(law: Law, x: float, *balls: Ball) -> Logs:
    ends = [(ball.upper(), ball.rad()) for ball in balls]
    log_upper, width = np.array([(float(end.log()), float(2 * radius / end)) for end, radius in ends]).T
    return from_bounds(law, x, log_upper, width)
