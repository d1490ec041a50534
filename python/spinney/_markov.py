"""Markov models, their properties and the answers."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Unpack

from . import _native
from ._options import Accuracy, Constants, FilePath, Limits, Source, as_text, complete, file
from ._results import Real


@dataclass(frozen=True)
class Answer:
    """The least and the greatest value of a property over the initial states, and a bound on the error of each.

    `value` is None if they differ. A property that is true or false has those values.
    """

    value: Real | bool | None
    min: Real | bool
    max: Real | bool
    error_bound: Real

    def __float__(self) -> float:
        if self.value is None:
            raise ValueError("the value differs among the initial states: use min or max")
        return float(self.value)

    def __bool__(self) -> bool:
        """Whether a property that is true or false holds in every initial state."""
        if not isinstance(self.min, bool):
            raise TypeError("the answer is a number, which is neither true nor false")
        return self.min


class Property:
    """A property from a file, which may use that file's constants, formulas and labels."""

    def __init__(self, source: Source, index: int, native: _native.Property | None = None) -> None:
        self._source, self._index = source, index
        self._native = native or _native.read_properties(source)[index]

    @staticmethod
    def open(path: FilePath) -> list["Property"]:
        """The properties of a PRISM property file, in order."""
        return [Property(file(path), *each) for each in enumerate(_native.read_properties(file(path)))]

    @property
    def name(self) -> str | None:
        """The name in front of the property, without its quotes."""
        return self._native.name

    @property
    def text(self) -> str:
        """The property as it is written, without its name."""
        return self._native.text

    def __reduce__(self) -> tuple[Any, ...]:
        return Property, (self._source, self._index)

    def __repr__(self) -> str:
        return f"<Property {self.text}>"


class Model:
    """A DTMC, an MDP or a CTMC, from `open` or `from_text`. Any number of threads may check it at once."""

    def __init__(self, make: Callable[[], _native.Model]) -> None:
        self._make, self._native = make, make()

    @staticmethod
    def open(
        path: FilePath,
        *,
        constants: Constants | None = None,
        labels: FilePath | None = None,
        engine: Literal["auto", "sparse", "symbolic"] = "auto",
        **limits: Unpack[Limits],
    ) -> "Model":
        """Builds a model from a file in the PRISM language, or from a .tra file and its `labels`.

        `constants` defines those that the model leaves open, with values such as 16, 0.1, True or "1/3".
        """
        return _build(file(path), constants, None if labels is None else file(labels), engine, limits)

    @staticmethod
    def from_text(
        text: str,
        *,
        constants: Constants | None = None,
        engine: Literal["auto", "sparse", "symbolic"] = "auto",
        **limits: Unpack[Limits],
    ) -> "Model":
        """Builds a model from text, as `open` does from a file."""
        return _build(("<text>", text), constants, None, engine, limits)

    @property
    def kind(self) -> str:
        """One of "DTMC", "MDP" and "CTMC"."""
        return self._native.kind

    @property
    def states(self) -> int:
        """The number of reachable states."""
        return self._native.states

    @property
    def initial_states(self) -> int:
        """The number of initial states."""
        return self._native.initial_states

    def check(
        self, property: Property | str, *, constants: Constants | None = None, **accuracy: Unpack[Accuracy]
    ) -> Answer:
        """Answers a property such as 'P=? [ F<=48 s=5 ]'. `constants` defines those that only it uses."""
        native = _native.parse_property(property) if isinstance(property, str) else property._native
        least, greatest, bound = self._native.check(native, as_text(constants), complete(accuracy, Accuracy))
        return Answer(least if least == greatest else None, least, greatest, bound)

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self._make,)

    def __repr__(self) -> str:
        return f"<{self.kind} of {self.states} states>"


def _build(
    source: Source, constants: Constants | None, labels: Source | None, engine: str, limits: Limits
) -> Model:
    model = Model(
        partial(_native.build_model, source, as_text(constants), labels, engine, complete(limits, Limits))
    )
    for note in model._native.notes:
        warnings.warn(note, stacklevel=3)
    return model
