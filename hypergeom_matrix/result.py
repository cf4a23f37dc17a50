"""What an evaluation returns, raises and warns."""

from dataclasses import dataclass
from typing import Any


class ConvergenceError(ArithmeticError):
    """No trustworthy value could be found within the limits. The message names a way out."""


class AccuracyWarning(UserWarning):
    """A value was returned that does not meet ``rtol``, or a failed element of a batch became NaN."""


@dataclass(frozen=True)
class Result:
    """A value and what is known about it. Each field is a scalar, or an array of the batch's shape.

    Attributes
    ----------
    value : float or complex
        The function's value; ``inf`` or 0 where it is beyond a double.
    log_abs : float
        The logarithm of its modulus, which stays accurate beyond a double.
    sign : float or complex
        As in `numpy.linalg.slogdet`: ±1, a unit complex number, or 0 for an exact zero.
    error : float
        The estimated relative error, truncation and rounding together. With ``degree=M`` it is the distance
        of the partial sum from the whole function, and ``inf`` where the terms have not begun to fall.
    degree : int
        The highest degree that was summed; 0 for a method that sums no series of matrix argument.
    method : str
        ``"recurrence"``, ``"continuation"``, ``"jack"``, ``"pfaffian"``, ``"determinant"``, ``"contour"``,
        ``"bessel"``, ``"permutations"``, ``"closed_form"`` or ``"laplace"``; ``"none"`` for a failed element.
    converged : bool
        Whether `error` meets ``rtol``.
    gradient : ndarray or None
        The gradient of log|F| in the first argument, and in its shape, when it was asked for. For a complex
        argument it is the complex derivative of log F.
    upper_gradient, lower_gradient : ndarray or None
        The same in the parameters, when it was asked for, with a last axis by parameter.

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> result = hm.evaluate([3, 4], [6], [0.9, 0.9, 0.9])
    >>> print(round(result.value), result.method, result.converged)
    171433 recurrence True
    """

    value: Any
    log_abs: Any
    sign: Any
    error: Any
    degree: Any
    method: Any
    converged: Any
    gradient: Any = None
    upper_gradient: Any = None
    lower_gradient: Any = None
