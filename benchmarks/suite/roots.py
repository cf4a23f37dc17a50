"""The largest roots: by row, in many dimensions, and with lopsided degrees of freedom."""

import numpy as np

from hypergeom_matrix.stats import roy_root, wishart_max_eig


class Roots:
    def setup(self):
        rng = np.random.default_rng(0)
        self.df, self.share = rng.integers(10, 3000, 300), rng.uniform(0, 0.6, 300)
        self.time_quantiles_with_unequal_covariances()

    def time_roy_p_values_by_row(self):
        roy_root(3, 4, self.df).sf(self.share)

    def time_wishart_p_values_by_row(self):
        wishart_max_eig(self.df, np.eye(3)).sf(4 * self.df * self.share)

    def time_wishart_in_2000_dimensions(self):
        wishart_max_eig(50_000, np.ones(2000)).sf(71900)

    def time_roy_in_2000_dimensions(self):
        roy_root(2000, 3000, 5000).cdf(0.8554)

    def time_quantiles_with_unequal_covariances(self):
        roy_root(3, 7962, 2.9856, [1.0137, 0.8728, 0.7076]).ppf([0.01, 0.05, 0.5, 0.95, 0.99])
