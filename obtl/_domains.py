"""Rows of all domains in one table, marked by ``sample_domain`` as in skada."""

import sys
import warnings

import numpy as np
from numpy.typing import ArrayLike

from ._checks import unmasked

_CONVENTION = "integers, ≥ 0 for source rows and < 0 for target rows"
_SKADA = (
    "skada hides target labels unless given mask_target_labels=False, and its pipelines forget that option when "
    "cloned: use scikit-learn's make_pipeline"
)


def stack_domains(
    X_source: ArrayLike, y_source: ArrayLike, X_target: ArrayLike, y_target: ArrayLike
) -> tuple[ArrayLike, np.ndarray, np.ndarray]:
    """Join the labelled rows of both domains, source first.

    Parameters
    ----------
    X_source, X_target : array_like or data frame of shape (n_rows, n_features)
        Two data frames must have the same columns in the same order.
    y_source, y_target : array_like of shape (n_rows,)

    Returns
    -------
    X : ndarray, or a pandas data frame if both tables were
    y : ndarray
    sample_domain : ndarray
        1 for source rows and −1 for target rows.

    Examples
    --------
    >>> from obtl import stack_domains
    >>> X, y, domain = stack_domains([[0.0], [1.0]], ["a", "b"], [[5.0]], ["a"])
    >>> print(X.ravel(), y, domain)
    [0. 1. 5.] ['a' 'b' 'a'] [ 1  1 -1]
    """
    unmasked(X_source=X_source, y_source=y_source, X_target=X_target, y_target=y_target)
    tables, labels = [X_source, X_target], [np.asarray(y_source), np.asarray(y_target)]
    shapes = [np.shape(X) for X in tables]
    for name, shape, y in zip(("source", "target"), shapes, labels, strict=True):
        if len(shape) != 2:
            raise ValueError(f"X_{name} must be a dense table of shape (n_rows, n_features), not {shape}")
        if y.shape != shape[:1]:
            raise ValueError(f"the lengths differ: X_{name} has {shape[0]} rows and y_{name} shape {y.shape}")
    first, second = (list(getattr(X, "columns", ())) for X in tables)
    if first and second and first != second:
        odd = [name for name in first + second if (name in first) != (name in second)]
        cause = f"{odd} are in only one of them" if odd else f"the order is {first} against {second}"
        raise ValueError(f"the columns of X_source and X_target differ: {cause}")
    if shapes[0][1] != shapes[1][1]:
        raise ValueError(f"X_source has {shapes[0][1]} features (columns) and X_target has {shapes[1][1]}")
    filled = [y for y in labels if len(y)] or labels
    if len({any(isinstance(label, str) for label in y) for y in filled}) > 1:
        raise ValueError("one domain's labels are strings and the other's are not; use the same in both")
    pandas = sys.modules.get("pandas")
    if pandas and all(isinstance(X, pandas.DataFrame) for X in tables):
        X = pandas.concat(tables, ignore_index=True)
    else:
        X = np.concatenate(tables)
    return X, np.concatenate(filled), np.repeat([1, -1], [len(y) for y in labels])


def domain_numbers(sample_domain: ArrayLike | None, n_rows: int) -> np.ndarray:
    """Each source row's number, and −1 for each target row, of which there must be one."""
    unmasked(sample_domain=sample_domain)
    domain = np.full(n_rows, -1) if sample_domain is None else np.asarray(sample_domain)
    if domain.dtype == object:
        domain = np.asarray(domain.tolist())
    if domain.dtype == bool:
        raise ValueError(f"sample_domain is boolean, which is ambiguous; give {_CONVENTION}")
    if domain.dtype.kind not in "iuf" or not (np.isfinite(domain) & (domain == np.round(domain))).all():
        raise ValueError(f"sample_domain must hold {_CONVENTION}, with no NaN")
    if domain.shape != (n_rows,):
        raise ValueError(f"the lengths differ: X has {n_rows} rows and sample_domain shape {domain.shape}")
    if not (domain < 0).any():
        raise ValueError(f"sample_domain marks no target row; it must hold {_CONVENTION}")
    return domain.astype(np.int64).clip(-1)


def labelled_rows(y: np.ndarray, target: np.ndarray, known: np.ndarray, warn: bool = True) -> np.ndarray:
    """All but the target rows with skada's label −1, unless that is among the `known` labels or none is."""
    hidden, is_class = ((labels == -1) | (labels == "-1") for labels in (y, known))
    hidden &= target & (len(known) > 0 and not is_class.any())
    if hidden.sum() == target.sum():
        raise ValueError(f"every target row has the label -1, which marks it as unlabelled. {_SKADA}")
    if warn and hidden.any():
        message = f"{hidden.sum()} target rows have the label -1, which marks them as unlabelled; left out"
        warnings.warn(message, UserWarning, stacklevel=3)
    return ~hidden


def warn_of_hidden_labels(y: np.ndarray, target: np.ndarray) -> None:
    """Look for the traces of a mark −1 that has become a class, by a cast or by an encoding of the labels."""
    (own, counts), others = np.unique(y[target], return_counts=True), np.unique(y[~target]).tolist()
    if len(own) == 1 < len(others):
        message = f"every target row has the label {own[0]}, and the source has several classes. {_SKADA}"
        warnings.warn(message, UserWarning, stacklevel=3)
    elif others and own[0] == 0 and 0 not in others and counts[0] > counts[1:].max(initial=0):
        message = "the target's commonest label, 0, is in no source. If it marks unlabelled rows, drop them"
        warnings.warn(f"{message}: VotingClassifier and its like make -1 a class", UserWarning, stacklevel=3)
