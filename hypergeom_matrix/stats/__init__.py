"""Distributions built on hypergeometric functions of a matrix argument, in the manner of `scipy.stats`."""

from ._bingham import bingham
from ._matrix_fisher import matrix_fisher
from ._noncentral_wishart import noncentral_wishart
from ._roy_root import roy_root
from ._roy_test import roy_test
from ._wishart_blocks import wishart_blocks
from ._wishart_max_eig import wishart_max_eig
from ._wishart_min_eig import wishart_min_eig

__all__ = [
    "bingham",
    "matrix_fisher",
    "noncentral_wishart",
    "roy_root",
    "roy_test",
    "wishart_blocks",
    "wishart_max_eig",
    "wishart_min_eig",
]
