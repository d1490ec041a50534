"""The peers that have Python bindings. Each function runs in a forked process, on one thread."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import qulacs
import stormpy
from mqt.core import load
from mqt.ddsim import CircuitSimulator
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ControlledGate
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator
from qulacs.circuit import QuantumCircuitOptimizer

from .measure import Record, stopwatch

# Qulacs has a kernel of its own for each of these.
QULACS_GATES = {name.lower(): name for name in ("X", "Y", "Z", "H", "S", "T", "CZ", "SWAP")}
QULACS_GATES |= {"sdg": "Sdag", "tdg": "Tdag", "sx": "sqrtX", "cx": "CNOT"}
QULACS_GATES |= {"rx": "RotX", "ry": "RotY", "rz": "RotZ"}
# The ways to use its circuit optimiser: the light pass, or the full one with blocks of so many qubits.
QULACS_MODES = ("light", "blocks of 2", "blocks of 3", "blocks of 4", "plain")


def read(path: Path) -> Any:
    circuit = QuantumCircuit.from_qasm_file(str(path))
    circuit.remove_final_measurements()
    return circuit


def warmed(attempt: Callable[[], Record]) -> Record:
    """Repeats a short run, whose first attempt mostly pays for the page faults after a fork."""
    first = attempt()
    return first if first["seconds"] > 0.05 else min(first, attempt(), key=lambda run: run["seconds"])


def ddsim(cap: float, path: Path, states: list[str]) -> Record:
    circuit = load(read(path))

    def attempt() -> Record:
        simulator = CircuitSimulator(circuit)
        with stopwatch(cap) as run:
            simulator.simulate(0)
        state = simulator.get_constructed_dd()
        return run | {"values": [state.get_amplitude(len(bits), bits[::-1]) for bits in states]}

    return warmed(attempt)


def aer(cap: float, path: Path, states: list[str]) -> Record:
    simulator = AerSimulator(method="statevector", precision="double", max_parallel_threads=1)
    basis = simulator.configuration().basis_gates
    circuit = read(path)
    if not set(circuit.count_ops()) <= {*basis, "barrier"}:
        circuit = transpile(circuit, simulator, optimization_level=0)
    # Aer runs nothing unless something is saved.
    circuit.save_amplitudes([int(bits, 2) for bits in states] or [0])

    def attempt() -> Record:
        with stopwatch(cap):
            result = simulator.run(circuit, shots=1).result()
        return {"seconds": result.results[0].time_taken, "values": list(result.data()["amplitudes"])}

    return warmed(attempt)


def qulacs_gate(operation: Any, qubits: list[int]) -> Any:
    if operation.name in QULACS_GATES:
        return getattr(qulacs.gate, QULACS_GATES[operation.name])(*qubits, *map(float, operation.params))
    if isinstance(operation, ControlledGate) and operation.name in ("cp", "cu1", "ccx"):
        gate = qulacs.gate.DenseMatrix(qubits[-1], Operator(operation.base_gate).data)
        for control in qubits[:-1]:
            gate.add_control_qubit(control, 1)
        return gate
    return qulacs.gate.DenseMatrix(qubits, Operator(operation).data)


def qulacs_in_mode(cap: float, path: Path, states: list[str], mode: str) -> Record:
    source = read(path)
    gates = [
        qulacs_gate(step.operation, [source.find_bit(qubit).index for qubit in step.qubits])
        for step in source.data
        if step.operation.name != "barrier"
    ]

    def attempt() -> Record:
        circuit = qulacs.QuantumCircuit(source.num_qubits)
        for gate in gates:
            circuit.add_gate(gate)
        with stopwatch(cap) as run:
            if mode == "light":
                QuantumCircuitOptimizer().optimize_light(circuit)
            elif mode != "plain":
                QuantumCircuitOptimizer().optimize(circuit, int(mode.split()[-1]))
            state = qulacs.QuantumState(source.num_qubits)
            circuit.update_quantum_state(state)
        return run | {"mode": mode, "values": [state.get_amplitude(int(bits, 2)) for bits in states]}

    return warmed(attempt)


def storm(cap: float, path: Path, constants: str, query: str, engine: str) -> Record:
    stormpy.developer.set_log_level(stormpy.developer.LogLevel.ERR)
    program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    program, (question,) = stormpy.instantiate_constants(
        program, constants, stormpy.parse_property(query, program)
    )
    environment = stormpy.environments.sound() if engine == "sparse" else stormpy.Environment()
    environment.dd().sylvan().number_of_threads = 1

    def attempt() -> Record:
        with stopwatch(cap) as run:
            if engine == "sparse":
                model = stormpy.build_model(program, question)
            else:
                model = stormpy.build_symbolic_model(program, question, environment=environment)
            result = stormpy.model_checking(
                model, question, only_initial_states=True, environment=environment
            )
        return run | {"min": float(stormpy.filter_initial_states(result, model).get_min())}

    return warmed(attempt)
