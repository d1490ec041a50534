"""The numbers and results that calls return."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

T_co = TypeVar("T_co", covariant=True)


class WideComplex(NamedTuple):
    """A complex number with more digits or more range than doubles have. `complex()` rounds it."""

    real: Decimal
    imag: Decimal

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)


# A real result is a float if that holds it, and a Decimal if it has more bits or lies beyond a float's range.
Real: TypeAlias = float | Decimal
Number: TypeAlias = complex | Decimal | Fraction | WideComplex


@dataclass(frozen=True)
class Bounded(Generic[T_co]):
    """A value, and a proven bound on its distance from the exact one."""

    value: T_co
    error_bound: Real

    def __float__(self: "Bounded[Any]") -> float:
        return float(self.value)

    def __complex__(self: "Bounded[Any]") -> complex:
        return complex(self.value)


@dataclass(frozen=True)
class Samples:
    """How often each outcome came up, and a bound on the Euclidean error of the states that were sampled.

    Keys list the classical bits, the highest on the left, or all qubits if the circuit measures none.
    """

    counts: dict[str, int]
    error_bound: Real
