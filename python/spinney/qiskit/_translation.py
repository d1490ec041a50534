"""Turns a Qiskit circuit into the steps that the engine builds a circuit from."""

import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from qiskit import QiskitError, QuantumCircuit, transpile
from qiskit.circuit import (
    Barrier,
    BoxOp,
    ControlFlowOp,
    ControlledGate,
    Delay,
    ForLoopOp,
    IfElseOp,
    Measure,
    Reset,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.circuit.controlflow import CASE_DEFAULT
from qiskit.circuit.library import (
    HamiltonianGate,
    Initialize,
    PauliEvolutionGate,
    UnitaryGate,
    get_standard_gate_name_mapping,
)
from qiskit.quantum_info import SparsePauliOp

from .. import _native
from .._circuit import Circuit
from ._conditions import Step, branch, equals

# The gates that the engine has under the same name. Any other is taken by its base gate or its definition.
SHARED_NAMES = (
    "id x y z h s sdg t tdg sx sxdg rx ry rz p u u1 u2 u3 cx cy cz ch crx cry crz cp cu swap rxx rzz rccx"
)
NATIVE = {get_standard_gate_name_mapping()[name].base_class: name for name in SHARED_NAMES.split()}
PRODUCT_FORMULA = (
    "a PauliEvolutionGate whose terms do not commute is run as its product formula, "
    "so the error bound does not cover the distance from the exact exponential"
)

Controls = list[tuple[int, bool]]


def to_circuit(circuit: QuantumCircuit) -> Circuit:
    """The same circuit as a `spinney.Circuit`, which gives amplitudes and marginals. Its parameters must be bound."""
    return translate(circuit)[0]


def translate(circuit: QuantumCircuit) -> tuple[Circuit, bool]:
    """The circuit, and whether it measures anything."""
    if circuit.num_parameters:
        raise ValueError(
            f"these parameters have no value: {', '.join(each.name for each in circuit.parameters)}"
        )
    translator = _Translator()
    steps = translator.block(circuit, range(circuit.num_qubits), range(circuit.num_clbits), [])
    make = partial(_native.build_circuit, circuit.name, circuit.num_qubits, circuit.num_clbits, steps)
    return Circuit(make), translator.measures


class _Translator:
    def __init__(self) -> None:
        self.measures = False

    def block(
        self, circuit: QuantumCircuit, qubits: Sequence[int], bits: Sequence[int], controls: Controls
    ) -> list[Step]:
        places = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *bits], strict=True))
        phase = float(circuit.global_phase)
        steps: list[Step] = [("gate", "gphase", [phase], [], controls)] if phase else []
        for instruction in circuit.data:
            operation = instruction.operation
            operands = (
                [places[qubit] for qubit in instruction.qubits],
                [places[bit] for bit in instruction.clbits],
            )
            if isinstance(operation, ControlFlowOp):
                steps += self.control_flow(operation, *operands, places)
            else:
                steps += self.operation(operation, *operands, controls)
        return steps

    def operation(self, operation: Any, qubits: list[int], bits: list[int], controls: Controls) -> list[Step]:
        # An open control changes the name.
        if NATIVE.get(getattr(operation, "base_class", None)) == operation.name:
            return [("gate", operation.name, [float(value) for value in operation.params], qubits, controls)]
        if isinstance(operation, Barrier | Delay):
            return []
        if isinstance(operation, Measure):
            self.measures = True
            return [("measure", qubits[0], bits[0])]
        if isinstance(operation, Reset):
            return [("reset", qubits[0])]
        if isinstance(operation, Initialize) and _has_amplitudes(operation):
            return [("initialize", _packed(operation.params), qubits)]
        if isinstance(operation, UnitaryGate | HamiltonianGate):
            return [("unitary", _packed(operation.to_matrix()), qubits, controls)]
        if isinstance(operation, ControlledGate) and _is_its_base_gate(operation):
            count = operation.num_ctrl_qubits
            added = [
                (qubit, bool(operation.ctrl_state >> bit & 1)) for bit, qubit in enumerate(qubits[:count])
            ]
            return self.operation(operation.base_gate, qubits[count:], bits, controls + added)
        if isinstance(operation, PauliEvolutionGate) and not _commutes(operation.operator):
            warnings.warn(PRODUCT_FORMULA, stacklevel=2)
        definition = getattr(operation, "definition", None)
        return self.block(
            _synthesised(operation) if definition is None else definition, qubits, bits, controls
        )

    def control_flow(
        self, operation: Any, qubits: list[int], bits: list[int], places: dict[Any, int]
    ) -> list[Step]:
        def steps(body: QuantumCircuit | None) -> list[Step]:
            return [] if body is None else self.block(body, qubits, bits, [])

        if isinstance(operation, BoxOp):
            return steps(operation.body)
        if isinstance(operation, IfElseOp):
            then, otherwise = map(steps, operation.params)
            return branch(operation.condition, places, then, otherwise)
        if isinstance(operation, WhileLoopOp):
            return [
                ("repeat", branch(operation.condition, places, [*steps(operation.blocks[0]), ("again",)], []))
            ]
        if isinstance(operation, ForLoopOp):
            indices, counter, body = operation.params
            bodies = (
                body.assign_parameters({counter: index}) if counter in body.parameters else body
                for index in indices
            )
            return [step for each in bodies for step in steps(each)]
        if isinstance(operation, SwitchCaseOp):
            chain: list[Step] = []
            for value, body in reversed(operation.cases().items()):
                chain = (
                    steps(body)
                    if value is CASE_DEFAULT
                    else equals(operation.target, value, places, steps(body), chain)
                )
            return chain
        raise ValueError(f"the instruction {operation.name!r} is not supported")


def _packed(numbers: Any) -> bytes:
    return np.asarray(numbers, dtype=np.complex128).tobytes()


def _commutes(operator: Any) -> bool:
    """Whether all the terms of an operator, or of a list of them, are known to commute."""
    parts = operator if isinstance(operator, list) else [operator]
    if not all(isinstance(part, SparsePauliOp) for part in parts):
        return False
    paulis = SparsePauliOp.sum(parts).paulis
    return len(paulis.commutes_with_all(paulis)) == len(paulis)


def _has_amplitudes(operation: Initialize) -> bool:
    """The other forms have a label such as "0+", or the index of a basis state."""
    return len(operation.params) > 1 and not isinstance(operation.params[0], str)


def _is_its_base_gate(gate: ControlledGate) -> bool:
    """Whether controls on the base gate say everything. They leave out helper qubits and the phase of `cu`, and Qiskit
    does not bind the parameters inside a base gate that a user has defined."""
    base = gate.base_gate
    if gate.num_qubits != gate.num_ctrl_qubits + base.num_qubits:
        return False
    return (
        not gate.params
        or isinstance(base, UnitaryGate)
        or (base.base_class in NATIVE and len(gate.params) < 4)
    )


def _synthesised(operation: Any) -> QuantumCircuit:
    """A definition for an operation that has none, such as a Clifford or a permutation."""
    circuit = QuantumCircuit(operation.num_qubits, operation.num_clbits)
    try:
        circuit.append(operation, circuit.qubits, circuit.clbits)
        result = transpile(
            circuit, basis_gates=SHARED_NAMES.split(), optimization_level=0, qubits_initially_zero=False
        )
        if all(instruction.is_standard_gate() for instruction in result.data):
            return result
    except QiskitError:
        pass
    if not hasattr(operation, "__array__"):
        raise ValueError(
            f"the instruction {operation.name!r} is not supported: it has no definition and no matrix"
        )
    circuit.clear()
    circuit.unitary(operation.to_matrix(), circuit.qubits)
    return circuit
