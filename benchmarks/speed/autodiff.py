"""The value and gradient of 10,000 normalising constants in JAX and PyTorch, against the constants in `hm.stats`.

python -m benchmarks.speed.autodiff
"""

import functools

import numpy as np

import hypergeom_matrix as hm

from .timing import best_times

COUNT = 10_000


def laws():
    """For each: its name, its parameters, the constants alone, and the function's name and options."""
    rng = np.random.default_rng(0)
    A, F = (rng.normal(size=(COUNT, n, n)) * 10 ** rng.uniform(0, 3, (COUNT, 1, 1)) for n in (4, 3))
    A += A.swapaxes(1, 2)
    return {
        "Bingham, n = 4": (A, hm.stats.bingham, "bingham_log_normalizer", {}),
        "SO(3)": (F, hm.stats.matrix_fisher, "matrix_fisher_log_normalizer", {"rotations": True}),
    }


def in_jax(parameters, name, options):
    import jax

    jax.config.update("jax_enable_x64", True)
    function, given = functools.partial(getattr(hm.jax, name), **options), jax.numpy.asarray(parameters)
    both = jax.jit(jax.vmap(jax.value_and_grad(function)))
    return lambda: jax.block_until_ready(both(given))


def in_torch(parameters, name, options):
    import torch

    given = torch.tensor(parameters, requires_grad=True)
    return lambda: torch.autograd.grad(getattr(hm.torch, name)(given, **options).sum(), given)


def main():
    print("| 10,000 constants | `hm.stats`, values | JAX, with gradients | PyTorch, with gradients |")
    print("| --- | ---: | ---: | ---: |")
    for title, (parameters, law, name, options) in laws().items():
        alone, *others = best_times(
            functools.partial(law, parameters, **options),
            *(framework(parameters, name, options) for framework in (in_jax, in_torch)),
        )
        print(
            f"| {title} | {1e3 * alone:.0f} ms |", " | ".join(f"{t / alone:.1f} times" for t in others), "|"
        )


if __name__ == "__main__":
    main()
