"""The section on a variational loop, which calls an Estimator from Python many times."""

from typing import Any

import numpy as np
from qiskit.circuit.library import efficient_su2
from qiskit.quantum_info import SparsePauliOp
from qiskit_aer.primitives import EstimatorV2

from spinney.qiskit import Estimator

from .measure import Record, Setup, finished, forked, require, stopwatch
from .report import Findings, Ratio, bound, milliseconds


def loop(cap: float, estimator: Any, qubits: int, evaluations: int) -> Record:
    circuit = efficient_su2(qubits, reps=3)
    couplings = [("ZZ", [qubit, qubit + 1], -1.0) for qubit in range(qubits - 1)]
    fields = [("X", [qubit], -0.7) for qubit in range(qubits)]
    energy = SparsePauliOp.from_sparse_list(couplings + fields, qubits)
    points = np.random.default_rng(1).uniform(-np.pi, np.pi, (evaluations, circuit.num_parameters))
    with stopwatch(cap) as run:
        results = [estimator.run([(circuit, energy, point)]).result()[0] for point in points]
    worst = max(result.metadata.get("error_bound", 0) for result in results)
    return run | {"values": [float(result.data.evs) for result in results], "error_bound": worst}


def against_aer(setup: Setup, findings: Findings) -> None:
    qubits, evaluations = setup.size(16, 6), setup.size(200, 5)
    aer = EstimatorV2(options={"backend_options": {"method": "statevector", "max_parallel_threads": 1}})
    own, peer = setup.race(*(forked(loop, each, qubits, evaluations) for each in (Estimator(threads=1), aer)))
    if finished(own) and finished(peer):
        require(np.allclose(own["values"], peer["values"], rtol=0, atol=1e-9), "the energies differ")
    lead = Ratio(f"{qubits} qubits", peer, own)
    rows = findings.table("Qubits", "Evaluations", "Spinney, ms", "Aer, ms", "Lead", "Largest bound")
    rows.append([str(qubits), str(evaluations), milliseconds(own), milliseconds(peer), str(lead), bound(own)])
    findings.headline("variational loop from Python", "Aer's estimator", [lead])
