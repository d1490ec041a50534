"""The sampler and the estimator."""

import uuid
import warnings
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np
from qiskit.primitives import (
    BaseEstimatorV2,
    BasePrimitiveJob,
    BaseSamplerV2,
    BitArray,
    DataBin,
    PrimitiveResult,
    PubResult,
    SamplerPubResult,
)
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit.providers import JobStatus

from .._options import SimulationOptions, complete
from .._results import Real
from .._state import Observable
from ._shots import sample, shuffled
from ._translation import to_circuit


class Sampler(BaseSamplerV2):
    """Samples any circuit, also one that measures midway. `options` are those of `Circuit.sample`.

    A result's `metadata["error_bound"]` is the largest bound of the states that were sampled.
    """

    def __init__(
        self,
        *,
        default_shots: int = 1024,
        seed: np.random.Generator | int | None = None,
        **options: Unpack[SimulationOptions],
    ) -> None:
        complete(options, SimulationOptions)
        self.default_shots, self.seed, self._options = default_shots, seed, options

    def run(self, pubs: Iterable[Any], *, shots: int | None = None) -> BasePrimitiveJob:
        """Samples each pub: a circuit, or a tuple of one, its parameter values and its shots."""
        coerced = [SamplerPub.coerce(pub, self.default_shots if shots is None else shots) for pub in pubs]
        if not all(pub.circuit.cregs for pub in coerced):
            warnings.warn("A circuit has no classical register, so its result is empty.", stacklevel=2)
        generator = np.random.default_rng(self.seed)
        return _FinishedJob([self._sample(pub, generator) for pub in coerced])

    def _sample(self, pub: SamplerPub, generator: np.random.Generator) -> SamplerPubResult:
        circuit = pub.circuit
        # The highest bit comes first, both in a key and in the bytes of a BitArray.
        columns = {
            each.name: [-1 - circuit.find_bit(bit).index for bit in each[::-1]] for each in circuit.cregs
        }
        arrays = {
            name: np.zeros((*pub.shape, pub.shots, (len(own) + 7) // 8), np.uint8)
            for name, own in columns.items()
        }
        bounds: list[Real] = []
        for index in np.ndindex(pub.shape):
            samples = sample(pub.parameter_values.bind(circuit, index), pub.shots, generator, self._options)
            bounds.append(samples.error_bound)
            digits = np.frombuffer("".join(samples.counts).encode(), np.uint8)
            outcomes = digits.reshape(len(samples.counts), circuit.num_clbits) == ord("1")
            shots = shuffled(samples.counts, generator)
            for name, own in columns.items():
                arrays[name][index] = np.packbits(
                    np.pad(outcomes[:, own], ((0, 0), (-len(own) % 8, 0))), axis=1
                )[shots]
        data = DataBin(
            **{name: BitArray(arrays[name], len(own)) for name, own in columns.items()}, shape=pub.shape
        )
        metadata = {
            "shots": pub.shots,
            "circuit_metadata": circuit.metadata,
            "error_bound": max(bounds, default=0.0),
        }
        return SamplerPubResult(data, metadata)


class Estimator(BaseEstimatorV2):
    """Computes expectation values with no sampling noise. `options` are those of `Circuit.simulate`.

    A result's `metadata["error_bound"]` holds for each of its values. Qiskit's target precision and
    seed are only recorded.
    """

    def __init__(
        self,
        *,
        default_precision: float = 0.0,
        seed: np.random.Generator | int | None = None,
        **options: Unpack[SimulationOptions],
    ) -> None:
        complete(options, SimulationOptions)
        self.default_precision, self.seed, self._options = default_precision, seed, options

    def run(self, pubs: Iterable[Any], *, precision: float | None = None) -> BasePrimitiveJob:
        """Estimates each pub: a tuple of a circuit, its observables and its parameter values, which broadcast."""
        target = self.default_precision if precision is None else precision
        return _FinishedJob(
            [self._estimate(pub) for pub in [EstimatorPub.coerce(pub, target) for pub in pubs]]
        )

    def _estimate(self, pub: EstimatorPub) -> PubResult:
        sums = pub.observables.sparse_observables_array()
        observables = np.empty(sums.shape, object)
        for index in np.ndindex(sums.shape):
            terms = sums[index].as_paulis().to_sparse_list()
            observables[index] = Observable.from_terms(
                (paulis, qubits, factor.real) for paulis, qubits, factor in terms
            )
        observables = np.broadcast_to(observables, pub.shape)
        # Each set of parameters is simulated once, for all the observables that it meets.
        sets = np.broadcast_to(
            np.arange(pub.parameter_values.size).reshape(pub.parameter_values.shape), pub.shape
        )
        indices = defaultdict(list)
        for index in np.ndindex(pub.shape):
            indices[sets[index]].append(index)
        values = np.zeros(pub.shape)
        bounds: list[Real] = []
        for number, own in indices.items():
            place = np.unravel_index(number, pub.parameter_values.shape)
            state = to_circuit(pub.parameter_values.bind(pub.circuit, place)).simulate(**self._options)
            for index in own:
                values[index], bound = state._native.expectation(observables.item(index)._native, True)
                bounds.append(bound)
        metadata = {"target_precision": pub.precision, "circuit_metadata": pub.circuit.metadata}
        data = DataBin(evs=values, stds=np.zeros(pub.shape), shape=pub.shape)
        return PubResult(data, metadata | {"error_bound": max(bounds, default=0.0)})


class _FinishedJob(BasePrimitiveJob):
    def __init__(self, results: list[PubResult]) -> None:
        super().__init__(str(uuid.uuid4()))
        self._result = PrimitiveResult(results, metadata={"version": 2})

    def result(self) -> PrimitiveResult:
        return self._result

    def status(self) -> JobStatus:
        return JobStatus.DONE

    def done(self) -> bool:
        return True

    def in_final_state(self) -> bool:
        return True

    def running(self) -> bool:
        return False

    def cancelled(self) -> bool:
        return False

    def cancel(self) -> bool:
        return False
