"""The two classifiers, as scikit-learn estimators."""

import warnings
from collections.abc import Hashable, Mapping
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_triangular
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics import accuracy_score
from sklearn.utils import check_consistent_length, column_or_1d
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _checks
from ._auto import Fit, Rows, auto_fit
from ._checks import Method
from ._domains import domain_numbers, labelled_rows, warn_of_hidden_labels
from ._mixture import log_probabilities, single
from .posterior import chunks
from .prior import JointPrior

Priors = Literal["auto"] | JointPrior | Mapping[Hashable, JointPrior]
Self = TypeVar("Self", bound="_Classifier")

_SHARE_ROWS = 5  # how many target rows a class the sources' class shares are worth


def _is_auto(option: object) -> bool:
    return isinstance(option, str) and option == "auto"


def _given_fit(prior: Priors, X: np.ndarray, rows: list[Rows], classes: np.ndarray, method: Method) -> Fit:
    """The paper's model, with all sources pooled."""
    posteriors, d, squares = [], X.shape[1], 0.0
    for label, target, *sources in zip(classes.tolist(), *rows, strict=True):
        if isinstance(prior, Mapping) and label not in prior:
            raise ValueError(f"prior has no entry for the class {label!r}; its keys are {list(prior)}")
        one = prior[label] if isinstance(prior, Mapping) else prior
        if not isinstance(one, JointPrior):
            raise ValueError(f'prior must be "auto", a JointPrior, or a dict of them by class; got {one!r}')
        if len(one.target_mean) != d:
            raise ValueError(f"the prior is for {len(one.target_mean)} features, but X has {d}")
        source = X[np.concatenate(sources)] if sources else None
        posteriors.append(one.posterior(source=source, target=X[target], method=method))
        # The squared canonical correlations between the blocks of M, which are α² for an isotropic prior.
        cross, block = np.linalg.cholesky(one.precision_scale)[d:, :d], one.precision_scale[d:, d:]
        squares += np.square(solve_triangular(np.linalg.cholesky(block), cross, lower=True)).sum()
    return Fit(single(posteriors), posteriors, (squares / d / len(classes)) ** 0.5, np.ones(len(rows) - 1))


def _class_weights(concentration: ArrayLike, counts: np.ndarray, shares: np.ndarray | None) -> np.ndarray:
    """The Dirichlet posterior of the class shares, from the target's counts and the sources' shares."""
    if _is_auto(concentration):
        if shares is None:
            return counts + 1
        by_design = np.ptp(counts[counts > 0]) <= 1  # such counts say nothing of the shares
        return _SHARE_ROWS * len(counts) * shares + counts * (not by_design)
    given = _checks.vector("class_concentration", concentration, len(counts))
    if (given <= 0).any():
        raise ValueError(f"class_concentration must be positive, got {concentration!r}")
    return given + counts


class _Classifier(_checks.Stored, ClassifierMixin, BaseEstimator):
    """All that the two classifiers share."""

    __metadata_request__fit = __metadata_request__score = {"sample_domain": True}
    __metadata_request__predict = __metadata_request__predict_proba = {"sample_domain": True}
    __metadata_request__predict_log_proba = {"sample_domain": True}
    _FORMAT = 2

    prior: Priors
    class_concentration: ArrayLike
    relatedness: float | Literal["auto"] = "auto"
    method: Method = "laplace"

    def __setstate__(self, state: dict) -> None:
        if state.get("format") == 1 and "posteriors_" in state:  # one model, and no record of its sources
            state = {**state, "_mixture": single(state["posteriors_"]), "source_weights_": {}}
        super().__setstate__({**state, "format": 2} if state.get("format") == 1 else state)

    def fit(self: Self, X: ArrayLike, y: ArrayLike, sample_domain: ArrayLike | None = None) -> Self:
        """Find each class's posterior in the target domain. If this fails, the estimator stays as it was.

        Parameters
        ----------
        X : array_like of shape (n_rows, n_features)
        y : array_like of shape (n_rows,)
            Target rows with the label −1 are left out as unlabelled, with a warning, if there are source
            rows and none of them has that label.
        sample_domain : array_like of shape (n_rows,), optional
            Integers, ≥ 0 for source rows and < 0 for target rows. Each source has its own number; all
            target rows are one domain. By default all rows are target rows.

        Returns
        -------
        self
        """
        before = dict(vars(self))
        try:
            _checks.unmasked(X=X, y=y)
            table, labels = validate_data(self, X, y, dtype=[np.float64, np.float32])
            transfers, domains = isinstance(self, OBTLClassifier), domain_numbers(sample_domain, len(labels))
            if sample_domain is None and transfers:
                message = "no sample_domain was given, so all rows are the target's: nothing is transferred"
                warnings.warn(f"{message}; pass it to fit, or use OBCClassifier", UserWarning, stacklevel=2)
            used = labelled_rows(labels, domains < 0, labels[domains >= 0])
            check_classification_targets(labels[used])
            warn_of_hidden_labels(labels[used], domains[used] < 0)
            with np.errstate(under="ignore"):
                self._fit(table, labels, domains, used & ((domains < 0) | transfers))
        except BaseException:
            self.__dict__ = before
            raise
        return self

    def _fit(self, X: np.ndarray, y: np.ndarray, domains: np.ndarray, used: np.ndarray) -> None:
        relatedness, method = None, _checks.method(self.method)
        if not _is_auto(self.relatedness):
            relatedness = _checks.number('relatedness, unless it is "auto",', self.relatedness, -1, 1)
        classes, numbers = np.unique(y[used]), np.unique(domains[used]).tolist()
        if len(classes) < 2:
            raise ValueError(f"at least two classes are needed, and the rows used hold 1 class: {classes}")
        members = (np.flatnonzero(used & (domains == number)) for number in numbers)
        rows = [[one[y[one] == label] for label in classes] for one in members]
        if _is_auto(self.prior):
            fit = auto_fit(X, rows, relatedness, method)
        elif relatedness is None:
            fit = _given_fit(self.prior, X, rows, classes, method)
        else:
            raise ValueError('relatedness is for prior="auto" only; a given prior holds its own')
        counts = np.array([len(one) for one in rows[0]])
        weights = _class_weights(self.class_concentration, counts, fit.shares)
        self._mixture, self._log_class_shares = fit.mixture, np.log(weights) - np.log(weights.sum())
        self.classes_, self.posteriors_, self.relatedness_ = classes, fit.posteriors, float(fit.relatedness)
        self.source_weights_ = dict(zip(numbers[1:], fit.source_weights.tolist(), strict=True))
        self.log_evidence_ = float(sum(posterior.log_evidence for posterior in self.posteriors_))

    def predict_log_proba(self, X: ArrayLike, sample_domain: ArrayLike | None = None) -> np.ndarray:
        """The log probability of each class, for rows of the target domain.

        Parameters
        ----------
        X : array_like of shape (n_rows, n_features)
        sample_domain : ignored
            skada's scorers pass it.

        Returns
        -------
        ndarray of shape (n_rows, n_classes)
        """
        check_is_fitted(self)
        _checks.unmasked(X=X)
        table = validate_data(self, X, reset=False)
        out = np.empty((len(table), len(self.classes_)))
        for part in chunks(len(table), max(table.shape[1], len(self.classes_))):
            out[part] = log_probabilities(self._mixture, self._log_class_shares, table[part]).T
        return out

    def predict_proba(self, X: ArrayLike, sample_domain: ArrayLike | None = None) -> np.ndarray:
        """The probability of each class; see `predict_log_proba`."""
        out = self.predict_log_proba(X)
        with np.errstate(under="ignore"):
            return np.exp(out, out=out)

    def predict(self, X: ArrayLike, sample_domain: ArrayLike | None = None) -> np.ndarray:
        """The most probable class of each row; see `predict_log_proba`."""
        best = self.predict_log_proba(X).argmax(axis=1)
        return self.classes_[best]

    def score(
        self,
        X: ArrayLike,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        sample_domain: ArrayLike | None = None,
    ) -> float:
        """The accuracy on the labelled target rows, with `X`, `y` and `sample_domain` as in `fit`."""
        _checks.unmasked(y=y, sample_weight=sample_weight)
        predicted, labels = self.predict(X), column_or_1d(y)
        check_consistent_length(predicted, labels, sample_weight)
        target = domain_numbers(sample_domain, len(labels)) < 0
        used = target if sample_domain is None else target & labelled_rows(labels, target, self.classes_)
        weights = None if sample_weight is None else np.asarray(sample_weight)[used]
        return float(accuracy_score(labels[used], predicted[used], sample_weight=weights))


class OBTLClassifier(_Classifier):
    """The Optimal Bayesian Transfer Learning classifier of Karbalayghareh, Qian and Dougherty (2018).

    It learns from a few labelled rows of a target domain and more of one or several sources, and predicts for the
    target. In the paper's model each class is Gaussian in each domain, and a `JointPrior` ties the two. By default
    the classifier averages over sources that are so related, the same as the target, or useless.

    Parameters
    ----------
    prior : "auto", JointPrior, or dict from class label to JointPrior, default "auto"
        "auto" works from the training rows, whatever the columns' units. A given prior is the paper's one model.
    relatedness : "auto" or float, default "auto"
        α of the automatic prior, between −1 and 1: how closely a class's target precision follows its source
        precision. A number leaves the paper's one model. It cannot be set beside a given prior.
    method : {"laplace", "exact"}, default "laplace"
        How 2F1 is evaluated. The automatic prior is tuned by Laplace.
    class_concentration : "auto", float or array_like of shape (n_classes,), default "auto"
        The Dirichlet prior on the target's class shares, in the order of ``classes_``. "auto" takes it from the
        sources, and ignores target counts that are equal; beside a given prior it is 1.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The sorted labels of all domains.
    source_weights_ : dict
        From each source's number to how much it counts, from 0 to 1.
    posteriors_ : list of Posterior
        Those of the leading model, in the order of ``classes_`` and in the units of X.
    relatedness_ : float
        Its α. For given priors, the root mean square canonical correlation between the blocks of their scales.
    log_evidence_ : float
        Its log marginal density of the training rows given their labels: the sum over ``posteriors_``.
    n_features_in_ : int
    feature_names_in_ : ndarray of shape (n_features,)
        Only if X had string column names.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from obtl import OBTLClassifier, stack_domains
    >>> X, y = load_iris(return_X_y=True)
    >>> rows, labels, domain = stack_domains(X[1::2] + 3, y[1::2], X[::26], y[::26])
    >>> model = OBTLClassifier().fit(rows, labels, sample_domain=domain)
    >>> print(model.predict(X[[10, 60, 140]]))
    [0 1 2]
    """

    def __init__(
        self,
        prior: Priors = "auto",
        relatedness: float | Literal["auto"] = "auto",
        method: Method = "laplace",
        class_concentration: ArrayLike = "auto",
    ) -> None:
        self.prior = prior
        self.relatedness = relatedness
        self.method = method
        self.class_concentration = class_concentration


class OBCClassifier(_Classifier):
    """The optimal Bayesian classifier: `OBTLClassifier` with the source rows left out.

    Parameters
    ----------
    prior : "auto", JointPrior, or dict from class label to JointPrior, default "auto"
        Only a given prior's target part counts.
    class_concentration : float or array_like of shape (n_classes,), default 1
        The Dirichlet prior on the class shares, in the order of ``classes_``.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The sorted labels of the target rows. The other attributes are those of `OBTLClassifier`.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from obtl import OBCClassifier
    >>> X, y = load_iris(return_X_y=True)
    >>> print(OBCClassifier().fit(X[::13], y[::13]).predict(X[[10, 60, 140]]))
    [0 1 2]
    """

    def __init__(self, prior: Priors = "auto", class_concentration: ArrayLike = 1.0) -> None:
        self.prior = prior
        self.class_concentration = class_concentration
