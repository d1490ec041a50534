"""Ctrl-C, timeouts, threads and processes. The long calls here would take hours if nothing stopped them."""

import _thread
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pytest
from qiskit import QuantumCircuit

from spinney import Circuit, InputError, Manager, Model, Observable, Property, TimeLimitError
from spinney.qiskit import Estimator, to_circuit


@pytest.fixture(autouse=True)
def interruptible() -> Iterator[None]:
    """A process that was started in the background ignores Ctrl-C. A call that nothing stops ends the run."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    watchdog = threading.Timer(300, os.abort)
    watchdog.start()
    yield
    watchdog.cancel()
    signal.signal(signal.SIGINT, previous)


def tangle(qubits: int, layers: int) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits)
    for layer in range(layers):
        for qubit in range(qubits):
            circuit.ry(1 + qubit + layer, qubit)
            circuit.cx(qubit, (qubit + 1) % qubits)
    return circuit


def long_simulation(**limits: Any) -> tuple[Callable[[], object], Callable[[], object]]:
    circuit = to_circuit(tangle(18, 200))
    return partial(circuit.simulate, precision=2000, **limits), lambda: circuit.qubits


def long_product(**limits: Any) -> tuple[Callable[[], object], Callable[[], object]]:
    manager = Manager(precision=4000, **limits)
    matrix = manager.array(np.random.default_rng(1).random((64, 64)))
    return lambda: matrix.kron(matrix), lambda: matrix + matrix


def long_check(**limits: Any) -> tuple[Callable[[], object], Callable[[], object]]:
    text = "dtmc module walk x : [0..20000] init 1; [] x>0 & x<20000 -> 0.5 : (x'=x-1) + 0.5 : (x'=x+1);"
    model = Model.from_text(text + "[] x=0 | x=20000 -> true; endmodule", **limits)
    return partial(model.check, "P=? [ F<=100000000 x=20000 ]", precision=500), partial(
        model.check, "P=? [ X x=0 ]"
    )


def long_estimate() -> tuple[Callable[[], object], Callable[[], object]]:
    estimator = Estimator(precision=2000)
    return partial(estimator.run, [(tangle(18, 200), "Z" * 18)]), partial(
        estimator.run, [(tangle(2, 1), "ZZ")]
    )


def long_machine_product() -> tuple[Callable[[], object], Callable[[], object]]:
    matrix = Manager().array(np.random.default_rng(1).random((256, 256)))
    return lambda: matrix.kron(matrix), lambda: matrix + matrix


@pytest.mark.parametrize(
    "make", [long_simulation, long_product, long_machine_product, long_check, long_estimate]
)
def test_ctrl_c_stops_a_call_and_its_objects_stay_usable(make: Any) -> None:
    long, short = make()
    # The timer can only run if the call has released the interpreter lock.
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.3, _thread.interrupt_main).start()
        long()
    short()


def test_a_timeout_holds_for_each_call() -> None:
    with pytest.raises(TimeLimitError):
        long_simulation(timeout=0.1)[0]()
    manager = Manager(timeout=1)
    matrix = manager.array(np.random.default_rng(1).random((16, 16)))
    with pytest.raises(TimeoutError):
        matrix.kron(matrix).kron(matrix).kron(matrix)
    assert manager.array([1, 2]).sum().value == 3


def test_ctrl_c_spares_the_other_threads_of_a_manager() -> None:
    long, short = long_machine_product()
    expected, is_over = short(), threading.Event()

    def repeat() -> None:
        while not is_over.is_set():
            assert short() == expected

    with ThreadPoolExecutor(2) as pool:
        others = [pool.submit(repeat) for _ in range(2)]
        try:
            with pytest.raises(KeyboardInterrupt):
                threading.Timer(0.3, _thread.interrupt_main).start()
                long()
        finally:
            is_over.set()
        assert [other.result() for other in others] == [None, None]


def test_threads_share_objects() -> None:
    manager, circuit = Manager(), to_circuit(tangle(10, 3))
    array = np.random.default_rng(1).integers(9, size=(64, 64))
    matrix, state = manager.array(array), circuit.simulate()

    def work(factor: int) -> None:
        assert np.array_equal((matrix * factor) @ matrix, factor * array @ array)
        assert float(circuit.simulate().expectation("Z3")) == pytest.approx(float(state.expectation("Z3")))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(8)))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_objects_and_errors_cross_processes(method: str) -> None:
    manager, circuit = Manager(precision=100), to_circuit(tangle(16, 3))
    vector, model = manager.array([1, 2]) / 3, Model.open("examples/courier.nm")
    question, observable = Property.open("examples/courier.props")[0], Observable.parse("X1*Z2")
    # This starts the worker threads, which a forked child does not have.
    expected = circuit.simulate().expectation(observable)
    with multiprocessing.get_context(method).Pool(1) as pool:
        state = pool.apply(Circuit.simulate, (circuit,))
        assert float(pool.apply(state.expectation, (observable,))) == pytest.approx(float(expected))
        assert pool.apply(model.check, (question,)) == model.check(question)
        assert manager.adopt(pool.apply(vector.__add__, (vector,))) == vector + vector
        with pytest.raises(InputError, match="line 1"):
            pool.apply(Circuit.from_qasm, ("nonsense",))
    assert pickle.loads(pickle.dumps(vector)).error_bound == vector.error_bound
