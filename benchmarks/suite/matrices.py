"""Stacks of matrices, the gradient in the parameters, and the frameworks for automatic differentiation."""

from importlib.util import find_spec

import numpy as np

import hypergeom_matrix as hm


class Stacks:
    params = ["symmetric", "complex eigenvalues"]
    param_names = ["matrices"]

    def setup(self, kind):
        a = np.random.default_rng(0).normal(size=(300, 3, 3))
        self.stack = 3 * np.eye(3) + (a + a.swapaxes(1, 2) if kind == "symmetric" else a)
        for _ in range(20):  # until the kernels are compiled
            self.time_values(kind), self.time_gradients(kind), self.time_polynomials(kind)

    def time_values(self, kind):
        hm.hyp1f1(2.2, 5.5, self.stack)

    def time_gradients(self, kind):
        hm.evaluate([2.2], [5.5], self.stack, gradient=True)

    def time_polynomials(self, kind):
        hm.zonal((2, 1), self.stack)


class ParameterGradient:
    def setup(self):
        self.x = hm.Spectrum(np.random.default_rng(0).uniform(0, 6, (3000, 3)))
        self.time_batch()

    def time_batch(self):
        hm.evaluate([2.2], [5.5], self.x, parameter_gradient=True)


class Torch:
    def setup(self):
        if not find_spec("torch"):
            raise NotImplementedError  # which asv reads as a skip
        import torch

        self.F = torch.tensor(10 * np.random.default_rng(0).normal(size=(10_000, 3, 3)), requires_grad=True)
        self.time_rotations()

    def time_rotations(self):
        hm.torch.matrix_fisher_log_normalizer(self.F, rotations=True).sum().backward()


class Jax:
    def setup(self):
        if not find_spec("jax"):
            raise NotImplementedError
        import jax

        self.A = jax.numpy.asarray(10 * np.random.default_rng(0).normal(size=(10_000, 4, 4)))
        self.both = jax.jit(jax.vmap(jax.value_and_grad(hm.jax.bingham_log_normalizer)))
        self.time_bingham()

    def time_bingham(self):
        self.both(self.A)[1].block_until_ready()
