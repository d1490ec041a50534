"""The backend."""

import uuid
from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import BoxOp, ForLoopOp, IfElseOp, SwitchCaseOp, WhileLoopOp
from qiskit.circuit.library import (
    Initialize,
    MCPhaseGate,
    MCXGate,
    UnitaryGate,
    get_standard_gate_name_mapping,
)
from qiskit.providers import BackendV2, JobStatus, JobV1, Options
from qiskit.result import Result
from qiskit.transpiler import Target

from .._native import __version__
from .._options import SimulationOptions, complete
from ._shots import sample, shuffled

ANY_WIDTH = {
    "unitary": UnitaryGate,
    "initialize": Initialize,
    "mcx": MCXGate,
    "mcphase": MCPhaseGate,
    "box": BoxOp,
    "for_loop": ForLoopOp,
    "if_else": IfElseOp,
    "switch_case": SwitchCaseOp,
    "while_loop": WhileLoopOp,
}


class Backend(BackendV2):
    """A simulator of any width, which needs no transpilation. `options` are those of `Circuit.sample`.

    `result.results[i].metadata["error_bound"]` is the bound of the states that were sampled for circuit i.
    """

    def __init__(self, **options: Unpack[SimulationOptions]) -> None:
        complete(options, SimulationOptions)
        super().__init__(
            name="spinney", description="A simulator with a proven error bound", backend_version=__version__
        )
        self._simulation = options
        self._target = Target(num_qubits=None)
        for name, instruction in (get_standard_gate_name_mapping() | ANY_WIDTH).items():
            self._target.add_instruction(instruction, name=name)

    @property
    def target(self) -> Target:
        """Every standard gate, on any qubits."""
        return self._target

    @property
    def max_circuits(self) -> None:
        """There is no limit."""
        return None

    @classmethod
    def _default_options(cls) -> Options:
        return Options(shots=1024, memory=False, seed_simulator=None)

    def run(self, run_input: QuantumCircuit | Iterable[QuantumCircuit], **options: Any) -> JobV1:
        """Samples one circuit or several. The options are `shots`, `memory` and `seed_simulator`."""
        if unknown := set(options) - set(self.options):
            raise TypeError(
                f"unexpected options {sorted(unknown)}; the options are {', '.join(self.options)}"
            )
        settings = dict(self.options) | options
        generator = np.random.default_rng(settings["seed_simulator"])
        circuits = [run_input] if isinstance(run_input, QuantumCircuit) else run_input
        results = [
            self._experiment(circuit, settings["shots"], settings["memory"], generator)
            for circuit in circuits
        ]
        header = {"backend_name": self.name, "backend_version": __version__, "job_id": str(uuid.uuid4())}
        return _FinishedJob(
            self, Result.from_dict(header | {"success": True, "status": "COMPLETED", "results": results})
        )

    def _experiment(
        self, circuit: QuantumCircuit, shots: int, memory: bool, generator: np.random.Generator
    ) -> dict[str, Any]:
        samples = sample(circuit, shots, generator, self._simulation)
        keys = [hex(int("0" + bits, 2)) for bits in samples.counts]
        data: dict[str, Any] = {"counts": dict(zip(keys, samples.counts.values(), strict=True))}
        if memory:
            data["memory"] = [keys[position] for position in shuffled(samples.counts, generator)]
        header = {
            "name": circuit.name,
            "n_qubits": circuit.num_qubits,
            "memory_slots": circuit.num_clbits,
            "creg_sizes": [[register.name, register.size] for register in circuit.cregs],
            "metadata": circuit.metadata,
        }
        metadata = {"error_bound": samples.error_bound}
        return {
            "shots": shots,
            "success": True,
            "status": "DONE",
            "data": data,
            "header": header,
            "metadata": metadata,
        }


class _FinishedJob(JobV1):
    _async = False

    def __init__(self, backend: Backend, result: Result) -> None:
        super().__init__(backend, result.job_id)
        self._result = result

    def submit(self) -> None:
        """The work is already done."""

    def result(self, timeout: float | None = None) -> Result:
        return self._result

    def status(self) -> JobStatus:
        return JobStatus.DONE
