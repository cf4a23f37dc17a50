"""The logarithms and two normalising constants for JAX, with their first derivatives in every input.

They work under ``grad``, ``jvp``, ``jit`` and ``vmap``. The work is done on the CPU, in doubles.
"""

import functools
from collections.abc import Sequence

import numpy as np

try:
    import jax
    import jax.numpy as jnp
    from jax.custom_derivatives import SymbolicZero
    from jax.typing import ArrayLike
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "hypergeom_matrix.jax needs JAX: pip install 'hypergeom-matrix[jax]'", name=error.name
    ) from error

from ._calls import derivatives
from ._calls.annotations import OnError, Real
from ._numbers.arrays import real
from .stats import _bingham, _matrix_fisher

__all__ = ["bingham_log_normalizer", "log_hyp0f1", "log_hyp1f1", "log_hyp2f1", "matrix_fisher_log_normalizer"]


def _apply(function: derivatives.Function, *given: ArrayLike) -> jax.Array:
    arrays = [jnp.asarray(value) for value in given]
    dtype = jnp.result_type(*arrays, float)
    if not jnp.issubdtype(dtype, jnp.floating):
        raise ValueError("here all inputs must be real; hm.evaluate takes complex ones")
    arrays = [
        jnp.atleast_1d(array) if rank else array for array, rank in zip(arrays, function.ranks, strict=True)
    ]
    shapes = function.shapes([array.shape for array in arrays])
    return _value(
        _with_plain_numbers(function, given),
        *(jnp.broadcast_to(v.astype(dtype), s) for v, s in zip(arrays, shapes, strict=True)),
    )


def _with_plain_numbers(function: derivatives.Function, given: Sequence[ArrayLike]) -> derivatives.Function:
    """Inputs that are not JAX's own keep all their digits, whatever the type of the result."""
    plain = {
        i: real(value, "an input").copy()
        for i, value in enumerate(given)
        if not any(isinstance(leaf, jax.Array) for leaf in jax.tree_util.tree_leaves(value))
    }

    def evaluate(inputs: Sequence[np.ndarray], wanted: Sequence[int], is_single: bool) -> list[np.ndarray]:
        whole = [np.broadcast_to(plain[i], v.shape).copy() if i in plain else v for i, v in enumerate(inputs)]
        return function.evaluate(whole, wanted, is_single)

    return function._replace(evaluate=evaluate)


def _on_host(function: derivatives.Function, wanted: tuple[int, ...], *inputs: jax.Array) -> list[jax.Array]:
    dtype, batch = inputs[0].dtype, inputs[0].shape[: inputs[0].ndim - function.ranks[0]]

    def evaluate(*arrays: jax.Array) -> list[np.ndarray]:
        found = function.evaluate([np.array(array, float) for array in arrays], wanted, dtype.itemsize < 8)
        with np.errstate(under="ignore", over="warn"):
            return [array.astype(dtype) for array in found]

    if not any(
        isinstance(array, jax.core.Tracer) for array in inputs
    ):  # errors and warnings stay as they are
        return list(map(jnp.asarray, evaluate(*inputs)))
    results = [jax.ShapeDtypeStruct(shape, dtype) for shape in (batch, *(inputs[i].shape for i in wanted))]
    return jax.pure_callback(evaluate, results, *inputs, vmap_method="broadcast_all")


@functools.partial(jax.custom_jvp, nondiff_argnums=(0,))
def _value(function: derivatives.Function, *inputs: jax.Array) -> jax.Array:
    return _on_host(function, (), *inputs)[0]


def _first_derivative(
    function: derivatives.Function, inputs: Sequence[jax.Array], tangents: Sequence[jax.Array]
) -> tuple[jax.Array, jax.Array]:
    """Only the slopes that are asked for are computed: another may be costly, or not exist."""
    wanted = tuple(i for i, tangent in enumerate(tangents) if not isinstance(tangent, SymbolicZero))
    value, *slopes = _value_and_slopes(function, wanted, *inputs)
    changes = (
        (slope * tangents[i]).sum(tuple(range(value.ndim, slope.ndim)))
        for i, slope in zip(wanted, slopes, strict=True)
    )
    return value, sum(changes, jnp.zeros_like(value))


def _second_derivative(*_: object) -> None:
    raise NotImplementedError(derivatives.SECOND_DERIVATIVE)


_value.defjvp(_first_derivative, symbolic_zeros=True)
_value_and_slopes = jax.custom_jvp(_on_host, nondiff_argnums=(0, 1))
_value_and_slopes.defjvp(_second_derivative)


@derivatives.documented
def log_hyp0f1(c: ArrayLike, x: ArrayLike, *, alpha: Real = 2, on_error: OnError = "raise") -> jax.Array:
    """The logarithm of 0F1(c; X).

    Examples
    --------
    >>> import jax
    >>> from hypergeom_matrix.jax import log_hyp0f1
    >>> print(f"{jax.grad(log_hyp0f1)(3.0, [1, 4]):.4f}")
    -0.4268
    """
    return _apply(derivatives.log_hypergeometric(0, alpha, on_error), c, x)


@derivatives.documented
def log_hyp1f1(
    a: ArrayLike, c: ArrayLike, x: ArrayLike, *, alpha: Real = 2, on_error: OnError = "raise"
) -> jax.Array:
    """The logarithm of 1F1(a; c; X).

    Examples
    --------
    >>> import jax
    >>> from hypergeom_matrix.jax import log_hyp1f1
    >>> print(f"{jax.grad(log_hyp1f1)(1.5, 4, [1, 2]):.4f}")
    0.7696
    """
    return _apply(derivatives.log_hypergeometric(1, alpha, on_error), a, c, x)


@derivatives.documented
def log_hyp2f1(
    a: ArrayLike, b: ArrayLike, c: ArrayLike, x: ArrayLike, *, alpha: Real = 2, on_error: OnError = "raise"
) -> jax.Array:
    """The logarithm of 2F1(a, b; c; X).

    Examples
    --------
    >>> import jax
    >>> from hypergeom_matrix.jax import log_hyp2f1
    >>> print(f"{jax.grad(log_hyp2f1)(3.0, 4, 6, [0.1, 0.5]):.4f}")
    0.5336
    """
    return _apply(derivatives.log_hypergeometric(2, alpha, on_error), a, b, c, x)


@derivatives.documented
def bingham_log_normalizer(A: ArrayLike) -> jax.Array:
    """The logarithm of the integral of exp(u'Au) over the unit sphere. Its gradient is the mean of uu'.

    Examples
    --------
    >>> import jax
    >>> from hypergeom_matrix.jax import bingham_log_normalizer
    >>> print(f"{jax.grad(bingham_log_normalizer)(jax.numpy.eye(4))[0, 0]:.4f}")
    0.2500
    """
    A = jnp.asarray(A)
    A = jnp.diag(A) if A.ndim == 1 else A
    return _apply(derivatives.of_matrices(_bingham.log_normalizer_and_gradient, A.shape, True), A)


@derivatives.documented
def matrix_fisher_log_normalizer(F: ArrayLike, rotations: bool = False) -> jax.Array:
    """The logarithm of the mean of exp(tr F'X) over frames or rotations X. Its gradient is the law's mean of X.

    Examples
    --------
    >>> import jax
    >>> from hypergeom_matrix.jax import matrix_fisher_log_normalizer
    >>> print(f"{jax.grad(matrix_fisher_log_normalizer)(jax.numpy.eye(3), True)[0, 0]:.4f}")
    0.4363
    """
    F = jnp.asarray(F)
    with_gradient = functools.partial(_matrix_fisher.log_normalizer_and_gradient, rotations=bool(rotations))
    return _apply(derivatives.of_matrices(with_gradient, F.shape, False), F)
