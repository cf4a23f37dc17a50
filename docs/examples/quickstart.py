"""A hypergeometric function of a matrix, then a classifier that learns from three labelled rows a class."""

import numpy as np
from sklearn.datasets import load_diabetes

import hypergeom_matrix as hm
from obtl import OBCClassifier, OBTLClassifier, stack_domains

matrix = np.array([[0.5, 0.2, 0.0], [0.2, 0.4, 0.1], [0.0, 0.1, 0.3]])
print("2F1(3, 4; 6; X) for a 3×3 matrix X")
print(f"  exact    {hm.hyp2f1(3, 4, 6, matrix):.10f}")
print(f"  Laplace  {hm.hyp2f1(3, 4, 6, matrix, method='laplace'):.10f}")

# Diabetes patients, and whether their disease will advance by more than the median in a year. Those of one sex
# are the source, and those of the other the target.
X, progress = load_diabetes(return_X_y=True, scaled=False)
y, source = progress > np.median(progress), X[:, 1] == 1
rng, scores = np.random.default_rng(0), []
for _ in range(10):
    labelled = np.concatenate(
        [rng.choice(np.flatnonzero(~source & (y == k)), 3, replace=False) for k in (0, 1)]
    )
    test = np.setdiff1d(np.flatnonzero(~source), labelled)
    rows, labels, domain = stack_domains(X[source], y[source], X[labelled], y[labelled])
    models = [model.fit(rows, labels, sample_domain=domain) for model in (OBCClassifier(), OBTLClassifier())]
    scores.append([model.score(X[test], y[test]) for model in models])

print(f"Mean accuracy on {len(test)} patients of the target, from 3 labelled ones a class")
for name, score in zip(["OBC, target only", "OBTL, with the source"], np.mean(scores, axis=0), strict=True):
    print(f"  {name:22} {score:.1%}")
