"""What the sampler and the backend share: counts over a Qiskit circuit's bits, and single shots drawn from them."""

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit

from .._options import SimulationOptions
from .._results import Samples
from ._translation import translate


def sample(
    circuit: QuantumCircuit, shots: int, generator: np.random.Generator, options: SimulationOptions
) -> Samples:
    """The keys have every classical bit, which is 0 unless it is measured."""
    translated, measures = translate(circuit)
    if not measures:
        return Samples({"0" * circuit.num_clbits: shots}, 0.0)
    return translated.sample(shots, seed=int(generator.integers(2**63)), **options)


def shuffled(counts: dict[str, int], generator: np.random.Generator) -> NDArray[np.intp]:
    """For each shot, in a random order, the position of its outcome in `counts`."""
    return generator.permutation(np.repeat(np.arange(len(counts)), list(counts.values())))
