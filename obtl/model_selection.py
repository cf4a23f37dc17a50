"""Cross-validation that tests on the target domain only."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from sklearn.model_selection import BaseCrossValidator, ShuffleSplit
from sklearn.utils import check_consistent_length, column_or_1d

from . import _checks
from ._domains import domain_numbers, labelled_rows

Seed = int | np.random.RandomState | None


class TargetShuffleSplit(BaseCrossValidator):
    """Random splits that test on target rows, and train on the other target rows and all source rows.

    The test rows follow the classes' proportions, and take a class's last target row only when they must.
    Unlabelled target rows are never tested on. The training rows come in such an order that any first few
    are a fair sample of the domains and classes, as ``learning_curve`` needs.

    Parameters
    ----------
    n_splits : int, default 10
    test_size : float or int, default 0.3
        The share, or the number, of labelled target rows to test on.
    random_state : None, int or numpy.random.RandomState

    Examples
    --------
    >>> import numpy as np
    >>> from obtl import TargetShuffleSplit
    >>> X, y, domain = np.zeros((8, 1)), [0, 1] * 4, [1, 1, 1, 1, -1, -1, -1, -1]
    >>> splitter = TargetShuffleSplit(n_splits=1, test_size=2, random_state=0)
    >>> print(*next(splitter.split(X, y, sample_domain=domain)))
    [4 5 0 1 2 3] [6 7]
    """

    __metadata_request__split = {"sample_domain": True}

    def __init__(self, n_splits: int = 10, *, test_size: float = 0.3, random_state: Seed = None) -> None:
        self.n_splits = n_splits
        self.test_size = test_size
        self.random_state = random_state

    def get_n_splits(
        self, X: object = None, y: object = None, sample_domain: object = None, *, groups: object = None
    ) -> int:
        """The number of splits; the arguments are ignored."""
        return self.n_splits

    def split(
        self,
        X: ArrayLike,
        y: ArrayLike | None = None,
        sample_domain: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield the row numbers to train on and to test on.

        Parameters
        ----------
        X : array_like of shape (n_rows, n_features)
        y : array_like of shape (n_rows,), optional
        sample_domain : array_like of shape (n_rows,)
            Integers, ≥ 0 for source rows and < 0 for target rows.
        groups : array_like of shape (n_rows,), optional
            Stands in for `sample_domain`. Without metadata routing, scikit-learn gives a splitter only this.

        Yields
        ------
        train, test : ndarray
        """
        domain = groups if sample_domain is None else sample_domain
        if domain is None:
            raise ValueError(
                "TargetShuffleSplit needs sample_domain. To pass it through a search or cross-validation, call "
                "sklearn.set_config(enable_metadata_routing=True), or pass it a second time as groups"
            )
        _checks.number("n_splits", self.n_splits, 0)
        _checks.unmasked(y=y)
        check_consistent_length(X, y)
        numbers = domain_numbers(domain, np.shape(X)[0])
        target, labels = numbers < 0, np.zeros(len(numbers)) if y is None else column_or_1d(y)
        known = labelled_rows(labels, target, labels[~target], warn=False)
        candidates, classes = np.flatnonzero(target & known), np.full(len(labels), -1)
        classes[known] = np.unique(labels[known], return_inverse=True)[1]
        cells = classes + (len(labels) + 1) * np.unique(numbers, return_inverse=True)[1]  # the target's first
        shuffles = ShuffleSplit(self.n_splits, test_size=self.test_size, random_state=self.random_state)
        for kept, tested in shuffles.split(candidates):
            order = candidates[np.concatenate([tested, kept])]
            rank, size = _ranks(cells[order])
            gone = np.where(rank + 1 < size, (rank + 0.5) / size, 1)  # of its class, once a row is taken
            test = np.sort(order[np.argsort(gone, kind="stable")[: len(tested)]])
            train = np.setdiff1d(np.arange(len(target)), test)
            yield train[np.lexsort([cells[train], np.divide(*_ranks(cells[train]))])], test


def _ranks(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How many rows of its cell come before each row, and how many the cell has."""
    _, cells, sizes = np.unique(cells, return_inverse=True, return_counts=True)
    return np.argsort(np.argsort(cells, kind="stable")) - (sizes.cumsum() - sizes)[cells], sizes[cells]
