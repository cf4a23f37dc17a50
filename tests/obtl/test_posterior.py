import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import hypergeom_matrix as hm
from obtl import JointPrior


def some_rows(d, n_source=4, n_target=2):
    rng = np.random.default_rng(1)
    return {"source": rng.normal(size=(n_source, d)), "target": rng.normal(size=(n_target, d))}


def log_likelihood(rows, means, precisions):
    """Of all rows, under each of a stack of Gaussians."""
    shifts = rows - means[:, None]
    squares = np.einsum("kni,kij,knj->k", shifts, precisions, shifts)
    return len(rows) / 2 * np.linalg.slogdet(precisions / (2 * np.pi))[1] - squares / 2


def student(prior, rows):
    """The textbook predictive distribution of a Gaussian–Wishart model of the target alone."""
    (n, d), kappa = rows.shape, prior.target_kappa
    mean = (kappa * prior.target_mean + rows.sum(axis=0)) / (kappa + n)
    scatter = np.linalg.inv(prior.precision_scale[:d, :d]) + rows.T @ rows
    scatter += kappa * np.outer(prior.target_mean, prior.target_mean) - (kappa + n) * np.outer(mean, mean)
    df = prior.df + n - d + 1
    return stats.multivariate_t(mean, scatter * (kappa + n + 1) / (kappa + n) / df, df)


def test_posterior_is_prior_times_likelihood_with_the_source_integrated_out(general_prior):
    prior, rows = general_prior(1), some_rows(1)
    posterior = prior.posterior(**rows, method="exact")
    nodes, weights = np.polynomial.hermite_e.hermegauss(3)
    kappa = prior.source_kappa + 4
    center = (prior.source_kappa * prior.source_mean + rows["source"].sum()) / kappa

    def joint(source_precision, mean, precision):
        spread, total = (kappa * source_precision) ** -0.5, 0
        for node, weight in zip(nodes, weights, strict=True):
            source_mean = center + spread * node
            log = prior.logpdf([mean], [[precision]], source_mean, [[source_precision]])
            log += stats.norm.logpdf(rows["source"], source_mean, source_precision**-0.5).sum()
            log += stats.norm.logpdf(rows["target"], mean, precision**-0.5).sum()
            total += weight * spread * np.exp(log + node**2 / 2)
        return total

    for mean, precision in [(0.1, 0.8), (-1.0, 2.5), (0.7, 0.2)]:
        marginal = integrate.quad(joint, 0, 40, (mean, precision), epsabs=0, epsrel=1e-10)[0]
        expected = np.log(marginal) - posterior.log_evidence
        assert posterior.logpdf([mean], [[precision]]) == pytest.approx(expected, abs=1e-8)


def test_posterior_in_two_dimensions_against_monte_carlo_over_the_source(general_prior):
    """Given Λ_t = A'A, the source's precision is that of rows A B plus independent Gaussian noise."""
    prior, rows, rng = general_prior(2, df=7), some_rows(2), np.random.default_rng(0)
    M, size = prior.precision_scale, 300_000
    mean, precision = np.array([0.2, -0.3]), np.array([[1.5, 0.6], [0.6, 0.8]])
    B = np.linalg.solve(M[:2, :2], M[:2, 2:])
    A = rng.normal(size=(size, 7, 2)) @ np.linalg.cholesky(M[2:, 2:] - M[2:, :2] @ B).T
    A[:, :2] += np.linalg.cholesky(precision).T @ B
    precisions = A.transpose(0, 2, 1) @ A
    means = gaussian_means(rng, prior.source_mean, prior.source_kappa * precisions)
    source = np.exp(log_likelihood(rows["source"], means, precisions))
    target = log_likelihood(rows["target"], mean[None], precision[None])[0]
    target += stats.wishart(7, M[:2, :2]).logpdf(precision)
    target += stats.multivariate_normal(prior.target_mean, np.linalg.inv(2 * precision)).logpdf(mean)
    posterior = prior.posterior(**rows, method="exact")
    found = np.exp(posterior.logpdf(mean, precision) + posterior.log_evidence - target)
    assert abs(found - source.mean()) < 4 * stats.sem(source) < 0.03 * found


def gaussian_means(rng, center, precisions):
    roots = np.linalg.cholesky(np.linalg.inv(precisions))
    return center + np.einsum("kij,kj->ki", roots, rng.normal(size=precisions.shape[:2]))


@pytest.mark.parametrize("d", [1, 2])
def test_evidence_and_predictive_density_against_monte_carlo_over_the_prior(general_prior, d):
    prior, rows, rng = general_prior(d), some_rows(d), np.random.default_rng(0)
    joint = stats.wishart(prior.df, prior.precision_scale).rvs(150_000, rng)
    target = gaussian_means(rng, prior.target_mean, prior.target_kappa * joint[:, :d, :d]), joint[:, :d, :d]
    source = gaussian_means(rng, prior.source_mean, prior.source_kappa * joint[:, d:, d:]), joint[:, d:, d:]
    weights = np.exp(log_likelihood(rows["target"], *target) + log_likelihood(rows["source"], *source))
    posterior = prior.posterior(**rows, method="exact")
    assert (
        abs(np.exp(posterior.log_evidence) - weights.mean()) < 4 * stats.sem(weights) < 0.06 * weights.mean()
    )
    for point in rng.normal(size=(3, 1, d)):
        density = np.exp(posterior.predictive_logpdf(point)[0])
        misses = weights / weights.mean() * (np.exp(log_likelihood(point, *target)) - density)
        assert abs(misses.mean()) < 4 * stats.sem(misses) < 0.05 * density


@pytest.mark.parametrize("d", [1, 2])
def test_exact_predictive_density_integrates_to_one(general_prior, d):
    posterior = general_prior(d).posterior(**some_rows(d, 12, 3), method="exact")
    steps = np.linspace(-5, 5, 67)  # the trapezoid rule in asinh x converges geometrically
    grid = np.stack(np.meshgrid(*[steps] * d), axis=-1).reshape(-1, d)
    values = np.exp(posterior.predictive_logpdf(np.sinh(grid))) * np.cosh(grid).prod(axis=1)
    assert values.sum() * (steps[1] - steps[0]) ** d == pytest.approx(1, abs=1e-8)


@pytest.mark.parametrize(("method", "d"), [("exact", 1), ("exact", 3), ("laplace", 3), ("laplace", 20)])
@pytest.mark.parametrize(("n_source", "n_target"), [(9, 3), (9, 0), (0, 2), (0, 0), (1, 1)])
def test_predictive_density_is_the_change_in_evidence(general_prior, method, d, n_source, n_target):
    prior, rows = general_prior(d), some_rows(d, n_source, n_target + 1)
    before = prior.posterior(source=rows["source"], target=rows["target"][1:], method=method)
    after = prior.posterior(**rows, method=method)
    change = after.log_evidence - before.log_evidence
    assert before.predictive_logpdf(rows["target"][0]) == pytest.approx(change, abs=2e-8)


@pytest.mark.parametrize("method", ["exact", "laplace"])
def test_unrelated_or_absent_source_gives_the_student_density(general_prior, method):
    rows, points = some_rows(3, 20, 5), np.random.default_rng(2).normal(size=(6, 3))
    unrelated = JointPrior.isotropic(
        3, relatedness=0, df=8, target_precision_scale=0.3, target_mean=[1, 0, 2]
    )
    for prior, source in [(unrelated, rows["source"]), (general_prior(3), None), (general_prior(3), [])]:
        posterior = prior.posterior(source=source, target=rows["target"], method=method)
        assert_allclose(
            posterior.predictive_logpdf(points), student(prior, rows["target"]).logpdf(points), 1e-12
        )


def test_laplace_is_near_exact():
    prior, rows = (
        JointPrior.isotropic(4, relatedness=0.7, df=25, target_precision_scale=0.04),
        some_rows(4, 50, 5),
    )
    exact, laplace = (prior.posterior(**rows, method=method) for method in ("exact", "laplace"))
    points = rows["source"][:10]
    assert 0 < np.abs(exact.predictive_logpdf(points) - laplace.predictive_logpdf(points)).max() < 0.01
    assert laplace.logpdf(np.zeros(4), np.eye(4)) == pytest.approx(
        exact.logpdf(np.zeros(4), np.eye(4)), abs=0.05
    )


def test_exact_does_not_fall_back_in_silence():
    prior = JointPrior.isotropic(30, relatedness=0.9, df=100, target_precision_scale=0.01)
    with hm.limits(work=1e3), pytest.raises((hm.AccuracyWarning, hm.ConvergenceError)):
        prior.posterior(**some_rows(30, 40, 5), method="exact")


@pytest.mark.parametrize("method", ["exact", "laplace"])
def test_tail_is_a_power_law_to_the_end_of_the_doubles(general_prior, method):
    prior = general_prior(2)
    posterior = prior.posterior(**some_rows(2), method=method)
    distances = np.array([1e30, 1e99, 1e101, 1e200, 1.7e308])
    found = posterior.predictive_logpdf(np.outer(distances, [1, -0.5]))
    assert_allclose(np.diff(found) / np.diff(np.log(distances)), -(prior.df + 2 + 1), rtol=1e-11)


def test_units_of_a_given_prior_do_not_matter(general_prior):
    prior, rows, units = general_prior(3), some_rows(3), np.array([1e-7, 1, 1e7])
    scale = prior.precision_scale / np.outer(np.tile(units, 2), np.tile(units, 2))
    scaled = JointPrior(prior.df, scale, prior.target_mean * units, prior.source_mean * units, 2, 3)
    posterior = scaled.posterior(**{name: X * units for name, X in rows.items()})
    expected = prior.posterior(**rows).predictive_logpdf(rows["source"])
    assert_allclose(posterior.predictive_logpdf(rows["source"] * units), expected, atol=1e-8)


def test_exact_at_twenty_features_against_a_terminating_series():
    """With 4 target rows, Euler's transformation leaves 2F1(c − a, −2; c), a polynomial for Jack recursion."""
    prior = JointPrior.isotropic(20, relatedness=0.9, df=60, target_precision_scale=0.02)
    rows = some_rows(20, 25, 4)
    whole = prior.posterior(**rows, method="exact")
    a, b, c, x = whole._a, whole._b, whole._c, whole._x
    expected = (c - a - b) * np.log1p(-x).sum() + hm.log_hyp2f1(c - a, c - b, c, x, method="jack")
    assert whole._log_hyp2f1 == pytest.approx(expected, abs=1e-9)
    before = prior.posterior(source=rows["source"], target=rows["target"][:3], method="exact")
    step = whole.log_evidence - before.log_evidence
    assert before.predictive_logpdf(rows["target"][3]) == pytest.approx(step, abs=1e-8)
