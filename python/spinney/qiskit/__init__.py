"""A backend and primitives that stand in for Qiskit's own. They need the extra `spinney[qiskit]`.

The metadata of each result has its `error_bound`. `run` does the work before it returns, so Ctrl-C stops it.
"""

from importlib.util import find_spec

if find_spec("qiskit") is None:
    raise ModuleNotFoundError("spinney.qiskit needs Qiskit: run `pip install qiskit`", name="qiskit")

from ._backend import Backend
from ._primitives import Estimator, Sampler
from ._translation import to_circuit

__all__ = ["Backend", "Estimator", "Sampler", "to_circuit"]
