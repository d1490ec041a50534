"""Quantum circuits."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, Literal, Unpack

from . import _native
from ._options import (
    Constants,
    FilePath,
    Limits,
    SimulationOptions,
    Source,
    as_text,
    complete,
    file,
    seed_or_random,
)
from ._results import Samples
from ._state import State


class Circuit:
    """A quantum circuit, from `open`, `from_qasm` or `spinney.qiskit.to_circuit`."""

    def __init__(self, make: Callable[[], _native.Circuit]) -> None:
        self._make, self._native = make, make()

    @staticmethod
    def open(
        path: FilePath,
        *,
        inputs: Constants | None = None,
        phases: Literal["qiskit", "specification"] | None = None,
        **limits: Unpack[Limits],
    ) -> "Circuit":
        """Reads an OpenQASM 2 or 3 file. `inputs` gives its `input` parameters values, such as 0.1 or "pi/4".

        `phases` says whose global phase `U` and `cu3` have, where Qiskit and the specification differ. By default
        it is Qiskit's, with a warning if that can change probabilities.
        """
        return _read(file(path), inputs, phases, limits)

    @staticmethod
    def from_qasm(
        text: str,
        *,
        inputs: Constants | None = None,
        phases: Literal["qiskit", "specification"] | None = None,
        **limits: Unpack[Limits],
    ) -> "Circuit":
        """Reads OpenQASM 2 or 3 text, as `open` reads a file."""
        return _read(("<text>", text), inputs, phases, limits)

    @property
    def qubits(self) -> int:
        """The number of qubits."""
        return self._native.qubits

    @property
    def classical_bits(self) -> int:
        """The number of classical bits."""
        return self._native.classical_bits

    @property
    def gate_count(self) -> int:
        """The number of gates, once definitions and whole registers are expanded."""
        return self._native.gate_count

    @property
    def is_dynamic(self) -> bool:
        """Whether the circuit measures midway, resets or branches. It then has samples, but no one final state."""
        return self._native.is_dynamic

    def simulate(self, *, initial: State | None = None, **options: Unpack[SimulationOptions]) -> State:
        """The state before the final measurements. The run starts from all zeros, or from `initial`."""
        return State(
            self._native.simulate(initial._native if initial else None, complete(options, SimulationOptions))
        )

    def sample(
        self,
        shots: int,
        *,
        seed: int | None = None,
        initial: State | None = None,
        **options: Unpack[SimulationOptions],
    ) -> Samples:
        """Runs any circuit `shots` times, with each branch simulated once. The same seed gives the same counts."""
        settings = complete(options, SimulationOptions)
        return Samples(
            *self._native.sample(shots, seed_or_random(seed), initial._native if initial else None, settings)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Circuit, (self._make,)

    def __repr__(self) -> str:
        return f"<Circuit of {self.qubits} qubits and {self.gate_count} gates>"


def _read(source: Source, inputs: Constants | None, phases: str | None, limits: Limits) -> Circuit:
    circuit = Circuit(
        partial(_native.read_circuit, source, as_text(inputs), phases, complete(limits, Limits))
    )
    for note in circuit._native.notes:
        warnings.warn(note, stacklevel=3)
    return circuit
