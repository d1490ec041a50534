"""The Qiskit adapter, against Qiskit's own statevector classes."""

from typing import Any

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Gate, Parameter
from qiskit.circuit import library as gates
from qiskit.circuit.classical import expr
from qiskit.circuit.random import random_circuit
from qiskit.primitives import BackendSamplerV2, StatevectorEstimator, StatevectorSampler
from qiskit.quantum_info import (
    SparseObservable,
    SparsePauliOp,
    Statevector,
    random_clifford,
    random_pauli,
    random_statevector,
    random_unitary,
)

from spinney import InputError
from spinney.qiskit import Backend, Estimator, Sampler, to_circuit


def assert_same_state(circuit: QuantumCircuit) -> None:
    state = to_circuit(circuit).simulate()
    assert np.linalg.norm(state.to_numpy() - Statevector(circuit).data) <= state.error_bound + 1e-12


def scrambled(qubits: int) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits, global_phase=0.3)
    for qubit in range(qubits):
        circuit.u(1 + qubit, 2 * qubit, 0.4, qubit)
    return circuit


def custom() -> Gate:
    circuit = scrambled(2)
    circuit.swap(0, 1)
    return circuit.to_gate()


STANDARD = [
    gate.base_class(*[0.3, 0.7, 1.1, 1.9][: len(gate.params)])
    for gate in gates.get_standard_gate_name_mapping().values()
    if isinstance(gate, Gate)
]
OTHERS = [
    custom(),
    gates.CUGate(1, 2, 3, 4, ctrl_state=0),
    gates.MCXGate(3, ctrl_state=5),
    gates.MCPhaseGate(0.4, 3),
    gates.UnitaryGate(random_unitary(2, seed=1)),
    gates.UnitaryGate(random_unitary(8, seed=2)),
    gates.UnitaryGate(np.eye(4)[[2, 0, 3, 1]] * [1, 1j, -1, 1]),
]


@pytest.mark.parametrize("gate", STANDARD + OTHERS, ids=lambda gate: gate.name)
def test_a_gate_has_qiskits_matrix_with_and_without_controls(gate: Gate) -> None:
    for variant in (gate, gate.control(2, ctrl_state=1, annotated=False)):
        circuit = scrambled(6)
        circuit.append(variant, [4, 0, 3, 5, 1, 2][: variant.num_qubits])
        assert_same_state(circuit)


@pytest.mark.parametrize(
    "operation",
    [
        random_clifford(3, seed=1),
        gates.PermutationGate([2, 0, 1]),
        gates.QFTGate(3),
        gates.RXGate(1).control(2, annotated=True),
    ],
    ids=lambda operation: operation.name,
)
def test_operations_without_a_definition_are_synthesised(operation: Any) -> None:
    circuit = scrambled(4)
    circuit.append(operation, [3, 0, 2])
    assert Statevector(to_circuit(circuit).simulate().to_numpy()).equiv(Statevector(circuit))


@pytest.mark.parametrize("start", [random_statevector(8, seed=1).data, [0, -1, 0, 0, 0, 0, 0, 0], "+r1", 5])
def test_initialize_prepares_its_state(start: Any) -> None:
    circuit = QuantumCircuit(4)
    circuit.h(1)
    circuit.initialize(start, [3, 0, 2])
    assert_same_state(circuit)


@pytest.mark.parametrize("seed", range(20))
def test_the_estimator_agrees_on_random_circuits(seed: int) -> None:
    qubits = 1 + seed % 8
    circuit = random_circuit(qubits, 8, max_operands=min(4, qubits), seed=seed)
    paulis = [random_pauli(qubits, seed=100 * seed + term) for term in range(6)]
    pub = (circuit, [SparsePauliOp(paulis, np.linspace(-1, 2, 6)), *paulis])
    own, expected = (estimator.run([pub]).result()[0] for estimator in (Estimator(), StatevectorEstimator()))
    assert np.abs(own.data.evs - expected.data.evs).max() <= own.metadata["error_bound"] + 1e-13 < 1e-8


@pytest.mark.parametrize("seed", range(10))
def test_the_sampler_agrees_on_random_circuits(seed: int) -> None:
    circuit, shots = random_circuit(4, 6, seed=seed), 20_000
    circuit.add_register(ClassicalRegister(2, "a"), ClassicalRegister(11, "b"))
    circuit.measure([2, 0, 3, 1], [1, 12, 2, 0])
    own, expected = (
        sampler(seed=seed).run([circuit], shots=shots).result()[0]
        for sampler in (Sampler, StatevectorSampler)
    )
    found, wanted = (result.join_data().get_counts() for result in (own, expected))
    assert all(abs(found.get(key, 0) - wanted.get(key, 0)) < 5 * (shots / 2) ** 0.5 for key in found | wanted)
    assert own.metadata["error_bound"] < 1e-9


@pytest.mark.parametrize("shapes", [((), ()), ((3,), ()), ((), (2, 3)), ((3,), (3,)), ((2, 1), (1, 3))])
def test_parameters_and_observables_broadcast(shapes: tuple[tuple[int, ...], ...]) -> None:
    inner = QuantumCircuit(1, global_phase=Parameter("a"))
    inner.ry(2 * Parameter("b") + 1, 0)
    circuit = gates.efficient_su2(3, reps=1)
    circuit.append(inner.to_gate().control(annotated=False), [2, 0])
    generator = np.random.default_rng(1)
    observables = (
        generator.choice(["XYZ", "ZZI", "IIX", "YIY"], shapes[0] or (1,)).reshape(shapes[0]).tolist()
    )
    values = generator.normal(size=(*shapes[1], circuit.num_parameters))
    own, expected = (
        each.run([(circuit, observables, values)]).result()[0].data
        for each in (Estimator(), StatevectorEstimator())
    )
    assert own.evs.shape == own.stds.shape == expected.evs.shape
    assert np.allclose(own.evs, expected.evs, atol=1e-12)
    circuit.measure_all()
    assert Sampler().run([(circuit, values, 7)]).result()[0].data.meas.array.shape == (*shapes[1], 7, 1)


def test_any_width_works_and_shots_come_in_random_order() -> None:
    circuit = QuantumCircuit(200)
    circuit.h(0)
    circuit.cx(0, range(1, 200))
    observables = ["X" * 200, SparseObservable.from_sparse_list([("11", [0, 199], 1)], 200)]
    assert np.allclose(
        Estimator(max_error=1e-30).run([(circuit, observables)]).result()[0].data.evs, [1, 0.5]
    )
    circuit.measure_all()
    shots = Sampler(seed=1).run([circuit], shots=100).result()[0].data.meas.get_bitstrings()
    assert set(shots[:20]) == set(shots) == {"0" * 200, "1" * 200}
    assert set(Backend().run(transpile(circuit, Backend())).result().get_counts()) == set(shots)


def test_conditions_follow_the_bits_measured_midway() -> None:
    qubits, given, found = QuantumRegister(4), ClassicalRegister(3, "given"), ClassicalRegister(7, "found")
    mirror = ClassicalRegister(name="mirror", bits=given[::-1])
    cases = [
        ((given, 5), lambda value: value == 5),
        ((given[1], 0), lambda value: not value & 2),
        ((mirror, 1), lambda value: value == 4),
        (expr.not_equal(3, given), lambda value: value != 3),
        (
            expr.logic_or(expr.logic_not(given), expr.logic_and(given[0], given[2])),
            lambda value: value in (0, 5, 7),
        ),
        (expr.bit_xor(given[0], expr.index(given, 1)), lambda value: value & 3 in (1, 2)),
    ]
    circuit = QuantumCircuit(qubits, given, found, mirror)
    circuit.h([0, 1, 2])
    circuit.measure([0, 1, 2], given)
    for bit, (condition, _) in enumerate(cases):
        with circuit.if_test(condition) as otherwise:
            circuit.x(3)
        with otherwise, circuit.for_loop(range(5)) as index:
            circuit.rx((index - 2) * 0.1, 3)
        circuit.measure(3, found[bit])
        circuit.reset(3)
    with circuit.switch(given) as case:
        with case(1, 6):
            pass
        with case(case.DEFAULT):
            circuit.x(3)
    circuit.measure(3, found[6])
    data = Sampler(seed=1).run([circuit], shots=200).result()[0].data
    rules = [rule for _, rule in cases] + [lambda value: value not in (1, 6)]
    expected = {(value, sum(rule(value) << bit for bit, rule in enumerate(rules))) for value in range(8)}
    assert set(zip(data.given.array[:, 0], data.found.array[:, 0], strict=True)) == expected
    with pytest.raises(InputError, match="dynamic"):
        Estimator().run([(circuit, "ZZZZ")])


def test_a_loop_repeats_until_it_succeeds() -> None:
    circuit = QuantumCircuit(2, 2)
    with circuit.while_loop((0, 0)):
        circuit.reset(1)
        circuit.x(1)
        circuit.h(0)
        circuit.measure(0, 0)
    circuit.measure(1, 1)
    assert Backend().run(circuit, shots=100).result().get_counts() == {"11": 100}


def test_the_backend_reports_as_qiskits_do() -> None:
    circuit = QuantumCircuit(QuantumRegister(2), ClassicalRegister(1), ClassicalRegister(2))
    circuit.x(0)
    idle = circuit.copy("idle")
    circuit.h(1)
    circuit.measure([0, 1], [0, 2])
    result = Backend().run([circuit, idle], shots=50, memory=True, seed_simulator=1).result()
    assert set(result.get_memory(0)) == set(result.get_counts(circuit)) == {"00 1", "10 1"}
    assert result.get_counts(idle) == {"00 0": 50}
    assert result.results[0].metadata["error_bound"] < 1e-9
    assert set(BackendSamplerV2(backend=Backend()).run([circuit]).result()[0].join_data().get_counts()) == {
        "001",
        "101",
    }


def test_what_is_not_supported_is_refused_by_name() -> None:
    circuit = QuantumCircuit(1, 1)
    circuit.append(Gate("mystery", 1, []), [0])
    with pytest.raises(ValueError, match="mystery"):
        to_circuit(circuit)
    circuit.clear()
    circuit.rx(Parameter("theta"), 0)
    with pytest.raises(ValueError, match="theta"):
        Backend().run(circuit)
    circuit.clear()
    with circuit.while_loop((0, 0)):
        circuit.break_loop()
    with pytest.raises(ValueError, match="break_loop"):
        Sampler().run([circuit])


def test_an_evolution_warns_only_if_its_terms_do_not_commute(recwarn: pytest.WarningsRecorder) -> None:
    def evolve(labels: list[str]) -> list[Any]:
        circuit = QuantumCircuit(2)
        circuit.append(gates.PauliEvolutionGate(SparsePauliOp(labels), 0.3), [0, 1])
        to_circuit(circuit)
        return [warning for warning in recwarn if "product formula" in str(warning.message)]

    assert not evolve(["XX", "ZZ"])
    assert evolve(["XI", "ZZ"])
