"""Decision diagrams, quantum circuits and Markov models, with a proven bound on the error of each result.

A `Manager` makes `Diagram`s, a `Circuit` is simulated to a `State`, and a `Model` answers properties.
`spinney.qiskit` has a backend and primitives for Qiskit.
"""

from ._circuit import Circuit
from ._diagram import Diagram, Manager
from ._errors import AccuracyError, Error, InputError, MemoryLimitError, TimeLimitError
from ._markov import Answer, Model, Property
from ._native import __version__
from ._options import Accuracy, Limits, SimulationOptions
from ._results import Bounded, Samples, WideComplex
from ._state import Observable, State

__all__ = [
    "Accuracy",
    "AccuracyError",
    "Answer",
    "Bounded",
    "Circuit",
    "Diagram",
    "Error",
    "InputError",
    "Limits",
    "Manager",
    "MemoryLimitError",
    "Model",
    "Observable",
    "Property",
    "Samples",
    "SimulationOptions",
    "State",
    "TimeLimitError",
    "WideComplex",
    "__version__",
]

# Tracebacks, help and pickles then show the public names.
for _name in set(__all__) - {"__version__"}:
    globals()[_name].__module__ = __name__
