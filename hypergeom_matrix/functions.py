"""The hypergeometric functions: thin wrappers over one evaluation."""

import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from ._calls import parameter_gradient as by_parameter
from ._calls import report, shortcut, tabulation, terms
from ._calls.annotations import Argument, MethodName, OnError, Parameter, Parameters, Real, Values
from ._calls.call import Call, Options, natural, parameter_list, partition
from ._calls.matrices import conditioning
from ._calls.table import EVERYTHING
from ._methods import rows
from .result import Result
from .spectrum import Spectrum

_F = TypeVar("_F", bound=Callable[..., Any])

_SHARED_DOCS = {
    "argument": """A 1-D array `x` is **one** argument, its eigenvalues, unlike in `scipy.special`. For a batch, pass
    ``hm.Spectrum(values)`` with values of shape (..., n), or a stack of matrices.""",
    "lists": """upper, lower : sequence of numbers
        The parameters, real or complex. Either list may be empty.""",
    "x": """x : number, array_like or Spectrum
        A number, eigenvalues, a square matrix, a stack of shape (..., n, n), or a `Spectrum`.""",
    "y": """y : number, array_like or Spectrum, optional
        A second argument, of the same size. The two batches broadcast together.""",
    "options": """alpha : float, default 2
        The Jack parameter: 2 for real symmetric matrices, 1 for complex Hermitian, 1/2 for quaternion.
    method : {"auto", "recurrence", "jack", "pfaffian", "laplace"}, default "auto"
        ``"laplace"`` is an approximation, which `rtol` does not govern.
    degree : int, optional
        Give the partial sum of the series as written, through this degree.
    rtol : float, default 1e-12
        The relative error to meet. It widens to what a double can hold of the value's logarithm.
    workers : int, default 1
        Threads over which to spread a batch; -1 for all cores.
    on_error : {"raise", "nan"}, default "raise"
        With ``"nan"``, an element that would raise becomes NaN under one warning, and the rest are kept.""",
    "value": """float, complex or ndarray
        In the shape of the batch. An overflow gives inf, with a RuntimeWarning; an underflow gives 0.""",
    "logarithm": """float, complex or ndarray
        In the shape of the batch. A negative real value raises ValueError; a complex one gets its
        principal logarithm.""",
    "outcomes": """Raises
    ------
    ValueError
        For a pole, a divergent series, a branch cut, NaN or inf, a wrong shape or an unknown option.
    ConvergenceError
        If nothing trustworthy can be found within the `limits`.

    Warns
    -----
    AccuracyWarning
        If `rtol` is out of reach and an approximation is returned.""",
}


def _documented(function: _F) -> _F:
    """Fill in the parts that the docstrings share, at the indentation that this Python gives docstrings."""
    if text := function.__doc__:
        indent = "\n    " if "\n    Parameters" in text else "\n"
        function.__doc__ = re.sub(
            r"\{(\w+)\}", lambda name: _SHARED_DOCS[name[1]].replace("\n    ", indent), text
        )
    return function


def _column(
    upper: Sequence[Parameter],
    lower: Sequence[Parameter],
    x: Argument,
    y: Argument | None,
    options: tuple[Any, ...],
    name: str | None = None,
) -> Values:
    """The values of the function called `name`, or with no name, their logarithms."""
    column = rows.VALUE if name else rows.LOG_ABS
    tried, is_final = shortcut.solve(upper, lower, x, options, column) if y is None else (None, False)
    if is_final and tried is not None:
        return tried[:, column].copy() if type(x) is Spectrum else tried[0, column]
    call = Call(upper, lower, x, y, Options(*options).checked())
    wanted = [column] if name else [column, rows.SIGN]
    table = conditioning.tabulate(call, wanted) if tried is None else tabulation.tabulate(call, wanted, tried)
    return report.values(call, table, name) if name else report.logarithms(call, table)


@_documented
def hyp0f1(
    c: Parameter,
    x: Argument,
    *,
    alpha: Real = 2,
    method: MethodName = "auto",
    degree: int | None = None,
    rtol: float = 1e-12,
    workers: int = 1,
    on_error: OnError = "raise",
) -> Values:
    """The Bessel-type function 0F1(c; X) of a matrix argument.

    {argument}

    Parameters
    ----------
    c : number or array_like
        The parameter, real or complex. Arrays broadcast against the shape of the batch.
    {x}
    {options}

    Returns
    -------
    {value}

    {outcomes}

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> print(round(hm.hyp0f1(8, [1, 4, 9]), 6))
    5.36035
    >>> hm.hyp0f1(8, hm.Spectrum([[1, 4, 9], [-1, -4, -9]])).round(6)
    array([5.36035 , 0.158598])
    """
    options = (alpha, method, degree, rtol, workers, on_error)
    return _column((), (c,), x, None, options, "hyp0f1")


@_documented
def hyp1f1(
    a: Parameter,
    c: Parameter,
    x: Argument,
    *,
    alpha: Real = 2,
    method: MethodName = "auto",
    degree: int | None = None,
    rtol: float = 1e-12,
    workers: int = 1,
    on_error: OnError = "raise",
) -> Values:
    """The confluent hypergeometric function 1F1(a; c; X) of a matrix argument.

    {argument}

    Parameters
    ----------
    a, c : number or array_like
        The parameters, real or complex. Arrays broadcast against the shape of the batch.
    {x}
    {options}

    Returns
    -------
    {value}

    {outcomes}

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> print(round(hm.hyp1f1(1.5, 4, [-20, -30]), 9))
    0.000895595
    >>> hm.hyp1f1(1.5, 4, hm.Spectrum([[1, 2], [3, 4]])).round(6)
    array([ 3.428716, 23.446646])
    """
    options = (alpha, method, degree, rtol, workers, on_error)
    return _column((a,), (c,), x, None, options, "hyp1f1")


@_documented
def hyp2f1(
    a: Parameter,
    b: Parameter,
    c: Parameter,
    x: Argument,
    *,
    alpha: Real = 2,
    method: MethodName = "auto",
    degree: int | None = None,
    rtol: float = 1e-12,
    workers: int = 1,
    on_error: OnError = "raise",
) -> Values:
    """Gauss's hypergeometric function 2F1(a, b; c; X) of a matrix argument.

    {argument}

    Parameters
    ----------
    a, b, c : number or array_like
        The parameters, real or complex. Arrays broadcast against the shape of the batch.
    {x}
    {options}

    Returns
    -------
    {value}

    {outcomes}

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> print(round(hm.hyp2f1(3, 4, 6, [[0.5, 0.2], [0.2, -5]]), 6))
    0.066311
    >>> hm.hyp2f1(3, 4, 6, hm.Spectrum([[0.1, 0.2], [0.3, 0.4]])).round(6)
    array([1.91348 , 5.389247])
    """
    options = (alpha, method, degree, rtol, workers, on_error)
    return _column((a, b), (c,), x, None, options, "hyp2f1")


@_documented
def hyppfq(
    upper: Parameters,
    lower: Parameters,
    x: Argument,
    y: Argument | None = None,
    *,
    alpha: Real = 2,
    method: MethodName = "auto",
    degree: int | None = None,
    rtol: float = 1e-12,
    workers: int = 1,
    on_error: OnError = "raise",
) -> Values:
    """The generalised hypergeometric function pFq of one or two matrix arguments.

    {argument}

    Parameters
    ----------
    {lists}
    {x}
    {y}
    {options}

    Returns
    -------
    {value}

    {outcomes}

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> print(round(hm.hyppfq([1, 2, 3], [4, 5], [0.2, 0.5]), 6))
    1.270033
    >>> hm.hyppfq([], [], hm.Spectrum([[1, 2], [3, 4]]), [0, 1]).round(6)
    array([ 4.766202, 35.217732])
    """
    options = (alpha, method, degree, rtol, workers, on_error)
    return _column(parameter_list(upper, "upper"), parameter_list(lower, "lower"), x, y, options, "hyppfq")


@_documented
def log_hyp0f1(
    c: Parameter,
    x: Argument,
    *,
    alpha: Real = 2,
    method: MethodName = "auto",
    degree: int | None = None,
    rtol: float = 1e-12,
    workers: int = 1,
    on_error: OnError = "raise",
) -> Values:
    """The logarithm of 0F1(c; X), accurate far beyond the range of a double.

    {argument}

    Parameters
    ----------
    c : number or array_like
        The parameter, real or complex. Arrays broadcast against the shape of the batch.
    {x}
    {options}

    Returns
    -------
    {logarithm}

    {outcomes}

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> hm.log_hyp0f1(8, hm.Spectrum([[1, 4, 9], [1e6, 4e6, 9e6]])).round(6)
    array([1.67902900e+00, 1.18600694e+04])
    """
    options = (alpha, method, degree, rtol, workers, on_error)
    return _column((), (c,), x, None, options)


@_documented
def log_hyp1f1(
    a: Parameter,
    c: Parameter,
    x: Argument,
    *,
    alpha: Real = 2,
    method: MethodName = "auto",
    degree: int | None = None,
    rtol: float = 1e-12,
    workers: int = 1,
    on_error: OnError = "raise",
) -> Values:
    """The logarithm of 1F1(a; c; X), accurate far beyond the range of a double.

    {argument}

    Parameters
    ----------
    a, c : number or array_like
        The parameters, real or complex. Arrays broadcast against the shape of the batch.
    {x}
    {options}

    Returns
    -------
    {logarithm}

    {outcomes}

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> hm.log_hyp1f1(3, 8, hm.Spectrum([[1, 4, 9], [1000, 4000, 9000]])).round(6)
    array([6.50094700e+00, 1.39001202e+04])
    """
    options = (alpha, method, degree, rtol, workers, on_error)
    return _column((a,), (c,), x, None, options)


@_documented
def log_hyp2f1(
    a: Parameter,
    b: Parameter,
    c: Parameter,
    x: Argument,
    *,
    alpha: Real = 2,
    method: MethodName = "auto",
    degree: int | None = None,
    rtol: float = 1e-12,
    workers: int = 1,
    on_error: OnError = "raise",
) -> Values:
    """The logarithm of 2F1(a, b; c; X), accurate far beyond the range of a double.

    {argument}

    Parameters
    ----------
    a, b, c : number or array_like
        The parameters, real or complex. Arrays broadcast against the shape of the batch.
    {x}
    {options}

    Returns
    -------
    {logarithm}

    {outcomes}

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> hm.log_hyp2f1(3, 4, 6, hm.Spectrum([[0.1], [0.5], [0.9]], [5])).round(6)
    array([ 1.04856 ,  6.714115, 20.732369])
    """
    options = (alpha, method, degree, rtol, workers, on_error)
    return _column((a, b), (c,), x, None, options)


@_documented
def log_hyppfq(
    upper: Parameters,
    lower: Parameters,
    x: Argument,
    y: Argument | None = None,
    *,
    alpha: Real = 2,
    method: MethodName = "auto",
    degree: int | None = None,
    rtol: float = 1e-12,
    workers: int = 1,
    on_error: OnError = "raise",
) -> Values:
    """The logarithm of pFq, accurate far beyond the range of a double.

    {argument}

    Parameters
    ----------
    {lists}
    {x}
    {y}
    {options}

    Returns
    -------
    {logarithm}

    {outcomes}

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> hm.log_hyppfq([1, 2], [3, 4], hm.Spectrum([[1, 2], [10, 20]])).round(6)
    array([ 0.557936, 13.233043])
    """
    options = (alpha, method, degree, rtol, workers, on_error)
    return _column(parameter_list(upper, "upper"), parameter_list(lower, "lower"), x, y, options)


@_documented
def evaluate(
    upper: Parameters,
    lower: Parameters,
    x: Argument,
    y: Argument | None = None,
    *,
    gradient: bool = False,
    parameter_gradient: bool = False,
    alpha: Real = 2,
    method: MethodName = "auto",
    degree: int | None = None,
    rtol: float = 1e-12,
    workers: int = 1,
    on_error: OnError = "raise",
) -> Result:
    """pFq with its logarithm, sign, estimated error and method, and the gradient if asked.

    {argument}

    Parameters
    ----------
    {lists}
    {x}
    {y}
    gradient : bool, default False
        Also give the gradient of log|F| in `x`: by entry for a matrix, in the given order for eigenvalues,
        and for one copy where an eigenvalue has a multiplicity.
    parameter_gradient : bool, default False
        Also give the gradient of log|F| in the upper and in the lower parameters.
    {options}

    Returns
    -------
    Result

    {outcomes}

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> hm.evaluate([0.5], [1.5], [0, 1, 10], gradient=True).gradient.round(6)
    array([0.053685, 0.060264, 0.886051])
    >>> hm.evaluate([0.5], [1.5], hm.Spectrum([[1, 2], [-3, 4]])).converged
    array([ True,  True])
    """
    options = Options(alpha, method, degree, rtol, workers, on_error, gradient).checked()
    call = Call(parameter_list(upper, "upper"), parameter_list(lower, "lower"), x, y, options)
    table = conditioning.tabulate(call, EVERYTHING)
    slopes = by_parameter.of(call, table, range(len(call.parameters))) if parameter_gradient else None
    return report.result(call, table, slopes)


@_documented
def series_terms(
    upper: Parameters,
    lower: Parameters,
    x: Argument,
    y: Argument | None = None,
    *,
    degree: int,
    alpha: Real = 2,
    method: MethodName = "auto",
    within: Sequence[int] | None = None,
) -> np.ndarray:
    """The terms of the series pFq as written: for each degree, the sum over its partitions.

    {argument}

    Parameters
    ----------
    {lists}
    {x}
    {y}
    degree : int
        The highest degree.
    alpha : float, default 2
        The Jack parameter.
    method : {"auto", "recurrence", "jack"}, default "auto"
    within : sequence of int, optional
        A partition. Only the partitions whose diagrams lie inside its diagram are summed.

    Returns
    -------
    ndarray of shape (..., degree + 1)
        Each term is right to 1e-12 of its size, or if it all but vanishes, to 1e-20 of its smaller neighbour.

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> hm.series_terms([], [], hm.Spectrum([[1, 2], [1, -1]]), degree=3)
    array([[1. , 3. , 4.5, 4.5],
           [1. , 0. , 0. , 0. ]])
    """
    options = Options(alpha, method, natural(degree, "degree")).checked()
    call = Call(parameter_list(upper, "upper"), parameter_list(lower, "lower"), x, y, options)
    return terms.tabulate(call, None if within is None else partition(within, "within"))
