"""The types of the public signatures."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, SupportsComplex, SupportsFloat, TypeAlias

from numpy.typing import ArrayLike

from ..spectrum import Spectrum

Real: TypeAlias = float | Fraction | Decimal
Number: TypeAlias = complex | SupportsFloat | SupportsComplex
Parameter: TypeAlias = Number | ArrayLike
Parameters: TypeAlias = Sequence[Parameter] | Parameter | None
Argument: TypeAlias = Spectrum | Parameter | Sequence[Number] | Sequence[Sequence[Number]]
MethodName: TypeAlias = Literal["auto", "recurrence", "jack", "pfaffian", "laplace"]
OnError: TypeAlias = Literal["raise", "nan"]

#: A float, a complex number or an array of either: the arguments' shapes decide, which no annotation can see.
Values: TypeAlias = Any
