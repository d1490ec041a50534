"""The keyword options that several calls share, and the arguments that they pass on to the engine."""

import os
import secrets
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, TypeAlias, TypedDict

FilePath: TypeAlias = str | os.PathLike[str]
# The name of an input, and its text unless that is to be read from the file of that name.
Source: TypeAlias = tuple[str, str | None]
Constants: TypeAlias = Mapping[str, float | Decimal | Fraction | str]


class Limits(TypedDict, total=False):
    """What a call may use.

    threads: The worker threads. By default there is one for each core.
    memory: A cap in bytes. By default all objects share one of three quarters of the machine's memory.
    timeout: The seconds after which a call raises `TimeLimitError`. It also holds for each later call on the
        object that the call makes.
    """

    threads: int | None
    memory: int | None
    timeout: float | None


class Accuracy(TypedDict, total=False):
    """How accurate a result must be.

    max_error: The largest bound to accept. It is 1e-9, unless `precision` or `delta` is given.
    precision: The mantissa bits. By default they are 53, or as many more as `max_error` takes.
    delta: The absolute threshold within which values are merged. 0 turns merging off.
    """

    max_error: float | Decimal | str | None
    precision: int | None
    delta: float | Decimal | str | None


class SimulationOptions(Accuracy, Limits, total=False):
    """The keys of `Accuracy` and `Limits`, and how to simulate.

    strategy: "textbook" applies the gates in order, each as a matrix diagram. "auto" may reorder and fuse them.
    representation: The form in which the state is kept. "auto" chooses, and may change its choice midway.
    """

    strategy: Literal["auto", "textbook"]
    representation: Literal["auto", "mtbdd", "weighted", "dense"]


def complete(options: Mapping[str, Any], kind: type) -> dict[str, Any]:
    """The options with every key of `kind`, and None for those that were not given."""
    known = kind.__annotations__
    for name in options:
        if name not in known:
            raise TypeError(f"unexpected keyword argument {name!r}; the options are {', '.join(known)}")
    return dict.fromkeys(known) | dict(options)


def file(path: FilePath) -> Source:
    return os.fspath(path), None


def as_text(constants: Constants | None) -> list[tuple[str, str]]:
    """Each value as a file would write it, so that the float 0.1 stands for one tenth."""
    items = (constants or {}).items()
    return [(name, str(value).lower() if isinstance(value, bool) else str(value)) for name, value in items]


def seed_or_random(seed: int | None) -> int:
    return secrets.randbits(64) if seed is None else seed
