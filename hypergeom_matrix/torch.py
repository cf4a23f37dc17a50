"""The logarithms and two normalising constants for PyTorch, with their first derivatives in every input.

They work under autograd, ``torch.func`` and ``torch.compile``. The work is done on the CPU, in doubles.
"""

import functools
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

try:
    import torch
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "hypergeom_matrix.torch needs PyTorch: pip install 'hypergeom-matrix[torch]'", name=error.name
    ) from error

from ._calls import derivatives
from ._calls.annotations import OnError, Real
from ._numbers.arrays import real, unwrapped
from .stats import _bingham, _matrix_fisher

__all__ = ["bingham_log_normalizer", "log_hyp0f1", "log_hyp1f1", "log_hyp2f1", "matrix_fisher_log_normalizer"]

Input: TypeAlias = torch.Tensor | ArrayLike
_Context = Any  # the object on which torch lets a function keep its state


def _tensor(value: Input) -> torch.Tensor:
    """Plain numbers keep all their digits."""
    if isinstance(value, torch.Tensor):
        return value
    if isinstance(value, (list, tuple)) and any(isinstance(entry, torch.Tensor) for entry in value):
        return torch.stack([_tensor(entry) for entry in value])
    array = np.array(unwrapped(value, "an input"))
    return torch.as_tensor(array if array.dtype.kind in "biufc" else real(array, "an input"))


def _apply(function: derivatives.Function, *given: Input) -> torch.Tensor:
    tensors = [value for value in given if isinstance(value, torch.Tensor)]
    inputs = [_tensor(value) for value in given]
    if any(value.is_complex() for value in inputs):
        raise ValueError("here all inputs must be real; hm.evaluate takes complex ones")
    dtypes = [value.dtype for value in tensors or inputs if value.is_floating_point()]
    dtype = functools.reduce(torch.promote_types, dtypes or [torch.get_default_dtype()])
    inputs = [v[None] if v.ndim < rank else v for v, rank in zip(inputs, function.ranks, strict=True)]
    shapes = function.shapes([value.shape for value in inputs])
    inputs = [value.cpu().double().expand(shape) for value, shape in zip(inputs, shapes, strict=True)]
    value = _Evaluation.apply(function, (), dtype != torch.float64, *inputs)[0]
    return value.to(dtype).to(max(tensors or inputs, key=torch.Tensor.dim).device)


class _Evaluation(torch.autograd.Function):
    """The value, and the slopes in the `wanted` inputs. Only those that are asked for are computed."""

    @staticmethod
    @torch.compiler.disable
    def forward(
        function: derivatives.Function, wanted: tuple[int, ...], is_single: bool, *inputs: torch.Tensor
    ) -> tuple[torch.Tensor, ...]:
        found = function.evaluate([value.numpy(force=True) for value in inputs], wanted, is_single)
        return tuple(map(torch.tensor, found))

    @staticmethod
    def setup_context(ctx: _Context, inputs: tuple[Any, ...], output: tuple[torch.Tensor, ...]) -> None:
        ctx.function, ctx.wanted, ctx.is_single, *tensors = inputs
        ctx.save_for_backward(*tensors)
        ctx.save_for_forward(*tensors)
        ctx.set_materialize_grads(False)

    @staticmethod
    def slopes(ctx: _Context, wanted: tuple[int, ...]) -> dict[int, torch.Tensor]:
        if ctx.wanted:
            raise NotImplementedError(derivatives.SECOND_DERIVATIVE)
        found = _Evaluation.apply(ctx.function, wanted, ctx.is_single, *ctx.saved_tensors)
        return dict(zip(wanted, found[1:], strict=True))

    @staticmethod
    def backward(
        ctx: _Context, outer: torch.Tensor | None, *_: torch.Tensor | None
    ) -> tuple[torch.Tensor | None, ...]:
        ranks = ctx.function.ranks
        slopes = _Evaluation.slopes(ctx, tuple(i for i in range(len(ranks)) if ctx.needs_input_grad[3 + i]))
        return (
            None,
            None,
            None,
            *(
                outer[(..., *[None] * rank)] * slopes[i] if i in slopes and outer is not None else None
                for i, rank in enumerate(ranks)
            ),
        )

    @staticmethod
    def jvp(ctx: _Context, *given: torch.Tensor | None) -> tuple[torch.Tensor]:
        tangents = {i: tangent for i, tangent in enumerate(given[3:]) if tangent is not None}
        changes = [
            (slope * tangents[i])[..., None].flatten(-1 - ctx.function.ranks[i]).sum(-1)
            for i, slope in _Evaluation.slopes(ctx, tuple(tangents)).items()
        ]
        return (functools.reduce(torch.add, changes),)

    @staticmethod
    def vmap(info: Any, in_dims: tuple[int | None, ...], *given: Any) -> tuple[tuple[torch.Tensor, ...], int]:
        inputs = [
            value.expand(info.batch_size, *value.shape) if dim is None else value.movedim(dim, 0)
            for value, dim in zip(given[3:], in_dims[3:], strict=True)
        ]
        return _Evaluation.apply(*given[:3], *inputs), 0


@torch.compiler.disable
@derivatives.documented
def log_hyp0f1(c: Input, x: Input, *, alpha: Real = 2, on_error: OnError = "raise") -> torch.Tensor:
    """The logarithm of 0F1(c; X).

    Examples
    --------
    >>> import torch
    >>> from hypergeom_matrix.torch import log_hyp0f1
    >>> print(f"{torch.func.grad(log_hyp0f1)(torch.tensor(3.0), [1, 4]):.4f}")
    -0.4268
    """
    return _apply(derivatives.log_hypergeometric(0, alpha, on_error), c, x)


@torch.compiler.disable
@derivatives.documented
def log_hyp1f1(a: Input, c: Input, x: Input, *, alpha: Real = 2, on_error: OnError = "raise") -> torch.Tensor:
    """The logarithm of 1F1(a; c; X).

    Examples
    --------
    >>> import torch
    >>> from hypergeom_matrix.torch import log_hyp1f1
    >>> print(f"{torch.func.grad(log_hyp1f1)(torch.tensor(1.5), 4, [1, 2]):.4f}")
    0.7696
    """
    return _apply(derivatives.log_hypergeometric(1, alpha, on_error), a, c, x)


@torch.compiler.disable
@derivatives.documented
def log_hyp2f1(
    a: Input, b: Input, c: Input, x: Input, *, alpha: Real = 2, on_error: OnError = "raise"
) -> torch.Tensor:
    """The logarithm of 2F1(a, b; c; X).

    Examples
    --------
    >>> import torch
    >>> from hypergeom_matrix.torch import log_hyp2f1
    >>> print(f"{torch.func.grad(log_hyp2f1)(torch.tensor(3.0), 4, 6, [0.1, 0.5]):.4f}")
    0.5336
    """
    return _apply(derivatives.log_hypergeometric(2, alpha, on_error), a, b, c, x)


@torch.compiler.disable
@derivatives.documented
def bingham_log_normalizer(A: Input) -> torch.Tensor:
    """The logarithm of the integral of exp(u'Au) over the unit sphere. Its gradient is the mean of uu'.

    Examples
    --------
    >>> import torch
    >>> from hypergeom_matrix.torch import bingham_log_normalizer
    >>> print(f"{torch.func.grad(bingham_log_normalizer)(torch.eye(4))[0, 0]:.4f}")
    0.2500
    """
    given = _tensor(A)
    stack = torch.diag(given) if given.ndim == 1 else given
    return _apply(derivatives.of_matrices(_bingham.log_normalizer_and_gradient, stack.shape, True), stack)


@torch.compiler.disable
@derivatives.documented
def matrix_fisher_log_normalizer(F: Input, rotations: bool = False) -> torch.Tensor:
    """The logarithm of the mean of exp(tr F'X) over frames or rotations X. Its gradient is the law's mean of X.

    Examples
    --------
    >>> import torch
    >>> from hypergeom_matrix.torch import matrix_fisher_log_normalizer
    >>> print(f"{torch.func.grad(matrix_fisher_log_normalizer)(torch.eye(3), True)[0, 0]:.4f}")
    0.4363
    """
    stack = _tensor(F)
    with_gradient = functools.partial(_matrix_fisher.log_normalizer_and_gradient, rotations=bool(rotations))
    return _apply(derivatives.of_matrices(with_gradient, stack.shape, False), stack)
