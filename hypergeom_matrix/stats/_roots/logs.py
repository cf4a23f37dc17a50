"""What a method returns and what is asked of it.

`Logs` is an array of shape (..., 2, 3): the logarithms of the cdf, the survival function and the density, and
below them their absolute errors. What is not known has an infinite error.
"""

import math
from typing import NamedTuple

import numpy as np

from .._core import Ball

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
    """Of each quantity, the estimate with the smaller error."""
    return np.where(second[..., ERROR:, :] < first[..., ERROR:, :], second, first)


def completed(logs: Logs) -> Logs:
    """Take each tail from the other where that is more accurate."""
    tails, errors = logs[..., VALUE, :PDF], logs[..., ERROR, :PDF]
    others = unknown(*logs.shape[:-2])
    rest = np.where(tails < -1, np.log1p(-np.exp(tails)), np.log(-np.expm1(tails)))
    gap = np.exp(tails + errors - rest) * -np.expm1(-errors)
    others[..., VALUE, :PDF] = rest[..., ::-1]
    others[..., ERROR, :PDF] = (-np.log1p(-gap) + 2e-16 * np.abs(rest))[..., ::-1]
    return better(logs, others)


def from_bounds(log_upper: np.ndarray, width: np.ndarray) -> Logs:
    """From the upper ends of three intervals, and their widths relative to those ends.

    One that reaches 0 gets an error that no goal accepts, unless the upper end itself is negligible.
    """
    error = np.where(width < 1, -np.log1p(-width) / 2, np.abs(log_upper) - 2 * _UNDERFLOW)
    logs = np.stack([log_upper - error, np.where(np.isnan(error + width), np.inf, error)], axis=-2)
    logs[..., VALUE, :PDF] = np.minimum(logs[..., VALUE, :PDF], 0)
    return completed(logs)


def from_balls(cdf: Ball, sf: Ball, density: Ball, log_stretch: float) -> Logs:
    """`density` is that of the position."""
    ends = [(ball.upper(), ball.rad()) for ball in (cdf, sf, density)]
    log_upper, width = np.array([(float(end.log()), float(2 * radius / end)) for end, radius in ends]).T
    log_upper[PDF] -= log_stretch
    return from_bounds(log_upper, width)
