"""Partitions, Pochhammer symbols, the multivariate gamma function, and zonal and Jack polynomials."""

from ._coefficients import jack_coefficients
from ._multigamma import log_multigamma
from ._partitions import partitions
from ._pochhammer import pochhammer
from ._values import jack, zonal

__all__ = ["jack", "jack_coefficients", "log_multigamma", "partitions", "pochhammer", "zonal"]
