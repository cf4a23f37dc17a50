"""The constants of the directional laws, and the methods whose cost does not grow with the argument."""

import numpy as np

import hypergeom_matrix as hm
from hypergeom_matrix.stats import matrix_fisher, noncentral_wishart


class BinghamGradient:
    params = [10, 1e5, 1e12]
    param_names = ["concentration"]

    def setup(self, concentration):
        self.x = hm.Spectrum(-concentration * np.random.default_rng(0).random((300, 4)))
        self.time_batch(concentration)

    def time_batch(self, concentration):
        hm.evaluate([0.5], [2], self.x, gradient=True)


class MatrixBingham:
    params = [[5, 7], [1, 1e6]]
    param_names = ["n", "size"]

    def setup(self, n, size):
        self.x = size * np.array([0.48, 2.65, 5.4, 5.7, 30.2, 11, 17][:n])
        self.y = [3.26, 0.59, 0.5, 0.11, 0.1, 1.3, 2][:n]
        self.time_constant(n, size)

    def time_constant(self, n, size):
        hm.log_hyppfq([], [], self.x, self.y)


class FisherFit:
    params = [100, 1e4, 1e6]
    param_names = ["concentration"]

    def setup(self, concentration):
        self.frames = matrix_fisher(concentration * np.eye(8, 6) * np.linspace(2, 1, 6)).rvs(200, 0)
        self.time_fit(concentration)

    def time_fit(self, concentration):
        matrix_fisher.fit(self.frames)


class NoncentralDensity:
    params = [[1, 3], [10, 1e6]]
    param_names = ["dimension", "df"]

    def setup(self, dimension, df):
        self.law = noncentral_wishart(df, np.eye(dimension), df * np.arange(1, dimension + 1))
        self.points = self.law.rvs(300, 0)
        self.time_logpdf(dimension, df)

    def time_logpdf(self, dimension, df):
        self.law.logpdf(self.points)
