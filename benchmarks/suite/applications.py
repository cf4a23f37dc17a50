"""The distributions and the classifier."""

import numpy as np

import hypergeom_matrix as hm
from obtl import OBTLClassifier, stack_domains


class LargestRoots:
    params = [3, 10]
    param_names = ["dimension"]

    def setup(self, dimension):
        self.time_wishart_cdf(dimension)
        self.time_roy_cdf(dimension)

    def time_wishart_cdf(self, dimension):
        hm.stats.wishart_max_eig(dimension + 2, np.diag(np.linspace(1, 2, dimension))).cdf(8.0 * dimension)

    def time_roy_cdf(self, dimension):
        hm.stats.roy_root(dimension, dimension + 2, 5 * dimension).cdf(0.6)


class Classifier:
    params = [1000, 100_000]
    param_names = ["rows"]

    def setup(self, rows):
        rng = np.random.default_rng(0)
        means = rng.normal(0, 0.6, (10, 20))
        source, target, self.labels = np.arange(500) % 10, np.arange(30) % 10, np.arange(rows) % 10
        X_source, X_target, self.X = (
            means[y] + rng.normal(size=(len(y), 20)) for y in (source, target, self.labels)
        )
        self.training = stack_domains(X_source + 0.3, source, X_target, target)
        self.time_fit(rows)
        self.time_predict(rows)

    def time_fit(self, rows):
        X, y, domain = self.training
        self.model = OBTLClassifier().fit(X, y, sample_domain=domain)

    def peakmem_fit(self, rows):
        OBTLClassifier().fit(
            self.X, self.labels, sample_domain=np.where(np.arange(rows) < 30, -1, np.arange(rows) % 3)
        )

    def time_predict(self, rows):
        self.model.predict_proba(self.X)

    def peakmem_predict(self, rows):
        self.model.predict_proba(self.X)

    def track_accuracy(self, rows):
        return float(self.model.score(self.X, self.labels))

    track_accuracy.unit = "accuracy"
