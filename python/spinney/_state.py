"""Quantum states, and the observables that can be measured on them."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arrays, _native
from ._options import FilePath, Limits, complete, file, seed_or_random
from ._results import Bounded, Real, Samples, WideComplex


class Observable:
    """A sum of Pauli strings with real factors, from `parse`, `open` or `from_terms`."""

    def __init__(self, make: Callable[[], _native.Observable]) -> None:
        self._make, self._native = make, make()

    @staticmethod
    def parse(text: str) -> "Observable":
        """Reads a sum such as "0.5*X10*X11 - 2*Y20*Z101 + 3". Numbers after X, Y and Z are qubits."""
        return Observable(partial(_native.read_observable, ("observable", text)))

    @staticmethod
    def open(path: FilePath) -> "Observable":
        """Reads such a sum from a file."""
        return Observable(partial(_native.read_observable, file(path)))

    @staticmethod
    def from_terms(terms: Iterable[tuple[str, Sequence[int], float]]) -> "Observable":
        """The sum of terms such as `("XZ", [10, 11], 0.5)`: Paulis, their qubits and a factor."""
        return Observable(partial(_native.sum_paulis, [tuple(term) for term in terms]))

    def __reduce__(self) -> tuple[Any, ...]:
        return Observable, (self._make,)


class State:
    """A quantum state with a bound on its error, from `Circuit.simulate`, `from_numpy` or `load`.

    Bit strings have the highest qubit on the left, as in Qiskit.
    """

    def __init__(self, native: _native.State) -> None:
        self._native = native

    @staticmethod
    def from_numpy(amplitudes: ArrayLike, **limits: Unpack[Limits]) -> "State":
        """The state with these 2^n amplitudes, which must have length 1. Qubit 0 is the lowest bit of the index."""
        array = np.asarray(amplitudes, dtype=np.complex128)
        if array.ndim != 1:
            raise ValueError(f"the amplitudes must be a vector, but have the shape {array.shape}")
        return State(_native.State.from_amplitudes(array.tobytes(), complete(limits, Limits)))

    @staticmethod
    def load(path: FilePath, **limits: Unpack[Limits]) -> "State":
        """A state that `save` or `spinney simulate --save` wrote."""
        return State(_native.State.load(path, complete(limits, Limits)))

    @property
    def qubits(self) -> int:
        """The number of qubits."""
        return self._native.qubits

    @property
    def precision(self) -> int:
        """The mantissa bits of the amplitudes."""
        return self._native.precision

    @property
    def representation(self) -> str:
        """The form that the state is kept in: "mtbdd", "weighted" or "dense"."""
        return self._native.representation

    @property
    def error_bound(self) -> Real:
        """A bound on the Euclidean distance from the exact state, and so on the error of each amplitude."""
        return self._native.error_bound

    def node_count(self) -> int:
        """The nodes of the state's diagrams, and the entries of its arrays."""
        return self._native.node_count()

    def amplitude(self, bits: str) -> Bounded[complex | WideComplex]:
        """The amplitude of a basis state such as "0110"."""
        return Bounded(self._native.amplitude(bits), self.error_bound)

    def largest(self, count: int) -> dict[str, Bounded[complex | WideComplex]]:
        """At most `count` basis states with their amplitudes, the largest first. Zeros are left out."""
        return {bits: Bounded(value, self.error_bound) for bits, value in self._native.largest(count)}

    def expectation(self, observable: Observable | str) -> Bounded[Real]:
        """The expectation value of an observable, or of a text such as "Z0*Z1 - 0.5*X2"."""
        observable = Observable.parse(observable) if isinstance(observable, str) else observable
        return Bounded(*self._native.expectation(observable._native, False))

    def marginal(self, qubits: Iterable[int]) -> Bounded[dict[str, Real]]:
        """The probabilities of the outcomes of some qubits, with the first one rightmost in each key.

        The bound is on the sum of their errors.
        """
        return Bounded(*self._native.marginal(list(qubits)))

    def sample(self, shots: int, *, seed: int | None = None) -> Samples:
        """The outcomes of `shots` measurements. The same seed gives the same counts."""
        return Samples(self._native.sample(shots, seed_or_random(seed)), self.error_bound)

    def to_numpy(self) -> NDArray[Any]:
        """All 2^n amplitudes: as complex doubles up to 53 bits, and otherwise as `WideComplex` objects."""
        return _arrays.unpack(self._native.amplitudes(), True)

    def save(self, path: FilePath) -> None:
        """Saves the state bit for bit, with its bound."""
        self._native.save(path)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.to_numpy(), dtype=dtype)

    def __reduce__(self) -> tuple[Any, ...]:
        return _decode, (self._native.encode(),)

    def __repr__(self) -> str:
        return f"<State of {self.qubits} qubits, {self.representation}, error bound {self.error_bound}>"


def _decode(data: bytes) -> State:
    return State(_native.State.decode(data, complete({}, Limits)))
