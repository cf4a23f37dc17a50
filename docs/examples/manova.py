"""An exact MANOVA p-value: do six blood serum measurements differ between age groups?

The data are the 442 diabetes patients of Efron, Hastie, Johnstone and Tibshirani (2004), as scikit-learn ships them.

Usage: python manova.py [folder for the plot]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy import stats
from sklearn.datasets import load_diabetes

from hypergeom_matrix.stats import roy_root, roy_test

table = load_diabetes(scaled=False).data
serum, groups = table[:, 4:], np.digitize(table[:, 0], [30, 40, 50, 60])
(count, dim), group_count = serum.shape, groups.max() + 1
centred = serum - serum.mean(axis=0)


def between(groups):
    """H, the scatter between the groups. The rest of the total is E."""
    means = np.array([centred[groups == group].mean(axis=0) for group in range(group_count)])[groups]
    return means.T @ means


H, total, dfs = between(groups), centred.T @ centred, (group_count - 1, count - group_count)
theta, p_value = roy_test(H, total - H, *dfs)
null = roy_root(dim, *dfs)

# What most software prints: an F law, which bounds the p-value from below.
rank = max(dim, group_count - 1)
bound = stats.beta(rank / 2, (count - 1 - rank) / 2)

print(f"Roy's root          {theta:.4f}")
print(f"critical value, 5%  {null.isf(0.05):.4f}")
print(f"exact p-value       {p_value:.3e}")
print(f"the usual F bound   {bound.sf(theta):.3e}")
print(f"true level of a 5% test by that bound: {null.sf(bound.isf(0.05)):.0%}")

rng = np.random.default_rng(0)
H = np.array([between(rng.permutation(groups)) for _ in range(3000)])
shuffled = roy_test(H, total - H, *dfs).statistic

figure = Figure(figsize=(8, 3.4), layout="constrained")
left, right = figure.subplots(1, 2)
near, far = np.linspace(0, 0.08, 200), np.linspace(0, 1.15 * theta, 200)
left.hist(shuffled, bins=40, density=True, color="0.8", label="ages shuffled")
left.plot(near, null.pdf(near), label="exact")
left.plot(near, bound.pdf(near), "--", label="F bound")
left.set(xlabel="θ", ylabel="density under the null hypothesis")
left.legend()
right.semilogy(far, null.sf(far), far, bound.sf(far), "--")
right.plot(theta, p_value, "ko", label="observed")
right.set(xlabel="θ", ylabel="p-value")
right.legend()
folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
folder.mkdir(parents=True, exist_ok=True)
figure.savefig(folder / "stats-manova.png", dpi=110)
print(f"wrote {folder / 'stats-manova.png'}")
