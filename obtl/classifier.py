"""The two classifiers, as scikit-learn estimators."""

import warnings
from collections.abc import Hashable, Iterator, Mapping
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_triangular
from scipy.special import log_softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics import accuracy_score
from sklearn.utils import check_consistent_length, column_or_1d
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _checks
from ._auto import auto_posteriors
from ._checks import Method
from ._domains import target_rows, unlabelled_rows, warn_of_hidden_labels
from .posterior import chunks
from .prior import JointPrior

Priors = Literal["auto"] | JointPrior | Mapping[Hashable, JointPrior]
Self = TypeVar("Self", bound="_Classifier")


def _labelled_rows(y: np.ndarray, target: np.ndarray, known: np.ndarray) -> np.ndarray:
    unlabelled = unlabelled_rows(y, target, known)
    if unlabelled.any():
        message = (
            f"{unlabelled.sum()} target rows have the label -1, which marks them as unlabelled; left out"
        )
        warnings.warn(message, UserWarning, stacklevel=3)
    return ~unlabelled


def _given_priors(prior: Priors, classes: np.ndarray, n_features: int) -> list[JointPrior]:
    priors = []
    for label in classes.tolist():
        if isinstance(prior, Mapping) and label not in prior:
            raise ValueError(f"prior has no entry for the class {label!r}; its keys are {list(prior)}")
        one = prior[label] if isinstance(prior, Mapping) else prior
        if not isinstance(one, JointPrior):
            raise ValueError(f'prior must be "auto", a JointPrior, or a dict of them by class; got {one!r}')
        if len(one.target_mean) != n_features:
            raise ValueError(f"the prior is for {len(one.target_mean)} features, but X has {n_features}")
        priors.append(one)
    return priors


def _squared_relatedness(prior: JointPrior) -> float:
    """The mean squared canonical correlation between the blocks of M, which is α² for an isotropic prior."""
    d = len(prior.target_mean)
    cross = np.linalg.cholesky(prior.precision_scale)[d:, :d]
    source = np.linalg.cholesky(prior.precision_scale[d:, d:])
    return np.square(solve_triangular(source, cross, lower=True)).sum() / d


class _Classifier(_checks.Stored, ClassifierMixin, BaseEstimator):
    """All that the two classifiers share."""

    __metadata_request__fit = __metadata_request__score = __metadata_request__predict = {
        "sample_domain": True
    }
    __metadata_request__predict_proba = __metadata_request__predict_log_proba = {"sample_domain": True}

    prior: Priors
    class_concentration: ArrayLike

    def _options(self) -> tuple[float | None, Method]:
        """The relatedness, if it is fixed, and the method."""
        return None, "laplace"

    def _rows_to_use(self, target: np.ndarray, marked: bool) -> np.ndarray:
        return target

    def fit(self: Self, X: ArrayLike, y: ArrayLike, sample_domain: ArrayLike | None = None) -> Self:
        """Find each class's posterior in the target domain. If this fails, the estimator stays as it was.

        Parameters
        ----------
        X : array_like of shape (n_rows, n_features)
        y : array_like of shape (n_rows,)
            Target rows with the label −1 are left out as unlabelled, with a warning, if there are source
            rows and none of them has that label.
        sample_domain : array_like of shape (n_rows,), optional
            Integers, ≥ 0 for source rows and < 0 for target rows. Rows with different source numbers are
            pooled, and so are those with different target numbers. By default all rows are target rows.

        Returns
        -------
        self
        """
        before = dict(vars(self))
        try:
            _checks.unmasked(X=X, y=y)
            table, labels = validate_data(self, X, y, dtype=np.float64, order="C")
            target = np.ones(len(labels), bool)
            if sample_domain is not None:
                target = target_rows(sample_domain, len(labels))
            used = _labelled_rows(labels, target, labels[~target])
            check_classification_targets(labels[used])
            warn_of_hidden_labels(labels[used], target[used])
            used &= self._rows_to_use(target, sample_domain is not None)
            with np.errstate(under="ignore"):
                self._fit(table[used], labels[used], target[used])
        except BaseException:
            self.__dict__ = before
            raise
        return self

    def _fit(self, X: np.ndarray, y: np.ndarray, target: np.ndarray) -> None:
        relatedness, method = self._options()
        self.classes_, classes = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError(
                f"at least two classes are needed, and the rows used hold 1 class: {self.classes_}"
            )
        concentration = _checks.vector("class_concentration", self.class_concentration, len(self.classes_))
        if (concentration <= 0).any():
            raise ValueError(f"class_concentration must be positive, got {self.class_concentration!r}")
        weights = concentration + np.bincount(classes[target], minlength=len(self.classes_))
        self._log_class_shares = log_softmax(np.log(weights))
        if isinstance(self.prior, str) and self.prior == "auto":
            self.posteriors_, self.relatedness_ = auto_posteriors(X, classes, target, relatedness, method)
        else:
            priors = _given_priors(self.prior, self.classes_, X.shape[1])
            if relatedness is not None:
                raise ValueError('relatedness is for prior="auto" only; a given prior holds its own')
            self.posteriors_ = [
                prior.posterior(
                    source=X[(classes == k) & ~target], target=X[(classes == k) & target], method=method
                )
                for k, prior in enumerate(priors)
            ]
            self.relatedness_ = float(np.sqrt(np.mean([_squared_relatedness(prior) for prior in priors])))
        self.log_evidence_ = sum(posterior.log_evidence for posterior in self.posteriors_)

    def _checked(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        _checks.unmasked(X=X)
        return validate_data(self, X, reset=False)

    def _log_probabilities(self, X: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
        """Chunk after chunk: the rows, and their log probabilities with the classes along the first axis."""
        for part in chunks(*X.shape):
            columns = np.ascontiguousarray(X[part].T, dtype=np.float64)
            scores = np.array([posterior._predictive(columns) for posterior in self.posteriors_])
            scores += self._log_class_shares[:, None]
            scores -= scores.max(axis=0)
            with np.errstate(under="ignore"):
                scores -= np.log(np.exp(scores).sum(axis=0))
            yield part, scores

    def predict_log_proba(self, X: ArrayLike, sample_domain: ArrayLike | None = None) -> np.ndarray:
        """The log probability of each class, for rows of the target domain.

        Parameters
        ----------
        X : array_like of shape (n_rows, n_features)
        sample_domain : ignored

        Returns
        -------
        ndarray of shape (n_rows, n_classes)
        """
        table = self._checked(X)
        out = np.empty((len(table), len(self.classes_)))
        for part, scores in self._log_probabilities(table):
            out[part] = scores.T
        return out

    def predict_proba(self, X: ArrayLike, sample_domain: ArrayLike | None = None) -> np.ndarray:
        """The probability of each class, for rows of the target domain.

        Parameters
        ----------
        X : array_like of shape (n_rows, n_features)
        sample_domain : ignored

        Returns
        -------
        ndarray of shape (n_rows, n_classes)
        """
        out = self.predict_log_proba(X)
        with np.errstate(under="ignore"):
            return np.exp(out, out=out)

    def predict(self, X: ArrayLike, sample_domain: ArrayLike | None = None) -> np.ndarray:
        """The most probable class, for rows of the target domain.

        Parameters
        ----------
        X : array_like of shape (n_rows, n_features)
        sample_domain : ignored

        Returns
        -------
        ndarray of shape (n_rows,)
        """
        return self._predict(self._checked(X))

    def _predict(self, X: np.ndarray) -> np.ndarray:
        out = np.empty(len(X), dtype=self.classes_.dtype)
        for part, scores in self._log_probabilities(X):
            out[part] = self.classes_[scores.argmax(axis=0)]
        return out

    def score(
        self,
        X: ArrayLike,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        sample_domain: ArrayLike | None = None,
    ) -> float:
        """The accuracy on the labelled target rows.

        Parameters
        ----------
        X : array_like of shape (n_rows, n_features)
        y : array_like of shape (n_rows,)
        sample_weight : array_like of shape (n_rows,), optional
        sample_domain : array_like of shape (n_rows,), optional
            As in `fit`. Source rows are left out.

        Returns
        -------
        float
        """
        _checks.unmasked(y=y, sample_weight=sample_weight)
        table, labels = self._checked(X), column_or_1d(y)
        check_consistent_length(table, labels, sample_weight)
        used: slice | np.ndarray = slice(None)
        if sample_domain is not None:
            target = target_rows(sample_domain, len(labels))
            used = target & _labelled_rows(labels, target, self.classes_)
        weights = None if sample_weight is None else np.asarray(sample_weight)[used]
        return float(accuracy_score(labels[used], self._predict(table[used]), sample_weight=weights))


class OBTLClassifier(_Classifier):
    """The Optimal Bayesian Transfer Learning classifier of Karbalayghareh, Qian and Dougherty (2018).

    It learns from a few labelled rows of a target domain and more of a related source domain, and predicts
    for the target. Each class is Gaussian in each domain, and a `JointPrior` ties the two.

    Parameters
    ----------
    prior : "auto", JointPrior, or dict from class label to JointPrior, default "auto"
        The automatic prior is chosen from the training rows, whatever the columns' units.
    relatedness : "auto" or float, default "auto"
        α of the automatic prior, between −1 and 1: how closely a class's target precision follows its source
        precision. By default it maximises the evidence. It cannot be set beside a given prior.
    method : {"laplace", "exact"}, default "laplace"
        How 2F1 is evaluated. Exact values are practical up to about ten features; where they are out of reach
        there is an ``AccuracyWarning`` or a ``ConvergenceError``. The automatic prior is tuned by Laplace.
    class_concentration : float or array_like of shape (n_classes,), default 1
        The Dirichlet prior on the target's class shares, in the order of ``classes_``.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The sorted labels of both domains.
    posteriors_ : list of Posterior
        In the order of ``classes_``, and in the units of X.
    relatedness_ : float
        α. For given priors, the root mean square canonical correlation between the blocks of their scales.
    log_evidence_ : float
        The log marginal density of the training rows given their labels: the sum over ``posteriors_``.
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
        class_concentration: ArrayLike = 1.0,
    ) -> None:
        self.prior = prior
        self.relatedness = relatedness
        self.method = method
        self.class_concentration = class_concentration

    def _options(self) -> tuple[float | None, Method]:
        method = _checks.method(self.method)
        if isinstance(self.relatedness, str) and self.relatedness == "auto":
            return None, method
        return _checks.number('relatedness, unless it is "auto",', self.relatedness, -1, 1), method

    def _rows_to_use(self, target: np.ndarray, marked: bool) -> np.ndarray:
        if not marked:
            warnings.warn(
                "no sample_domain was given, so every row is a target row and nothing is transferred; pass "
                "sample_domain to fit, or use OBCClassifier",
                UserWarning,
                stacklevel=3,
            )
        return np.ones_like(target)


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
