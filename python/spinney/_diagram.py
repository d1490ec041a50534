"""Managers and diagrams. This layer keeps the shapes, and the engine does all arithmetic."""

import numbers
import operator
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arrays, _drawing, _native
from ._options import FilePath, Limits, complete
from ._results import Bounded, Number, Real, WideComplex

Operand: TypeAlias = "Diagram | Number"
LEAF_TYPES = {float: "real", complex: "complex", Fraction: "rational"}
# A notebook draws a diagram of at most this many nodes.
DRAWN_NODES = 100


class Manager:
    """Holds diagrams, and shares their equal parts. Any number of threads may use it at once.

    `dtype` is `float`, `complex`, or `Fraction` for exact arithmetic. `precision` is the mantissa bits, 53 by
    default. A new value becomes an existing leaf if one lies within `delta`.
    """

    def __init__(
        self,
        dtype: type[float] | type[complex] | type[Fraction] = float,
        *,
        precision: int | None = None,
        delta: float | Decimal | str = 0,
        **limits: Unpack[Limits],
    ) -> None:
        if dtype not in LEAF_TYPES:
            raise TypeError(f"dtype must be float, complex or Fraction, not {dtype!r}")
        self._dtype = dtype
        self._settings = {"precision": precision, "delta": delta, **limits}
        self._native = _native.Manager(LEAF_TYPES[dtype], precision, delta, complete(limits, Limits))

    def array(self, entries: ArrayLike | Number | Sequence[Any]) -> "Diagram":
        """A constant, a vector of 2^n entries, or a square matrix of 2^n rows.

        Entries may also be `Decimal`s, `Fraction`s or integers of any size. Each is rounded once.
        """
        if isinstance(entries, WideComplex):
            return Diagram(self, self._native.array([entries], False), ())
        # NumPy would round the integers of a list that also has floats.
        array = np.asarray(entries, dtype=object if isinstance(entries, list | tuple) else None)
        _variables(array.shape)
        return Diagram(self, self._native.array(_arrays.pack(array), array.ndim == 2), array.shape)

    def sparse(self, shape: int | tuple[int, ...], entries: Mapping[Any, Number]) -> "Diagram":
        """A vector from `{index: value}`, or a matrix from `{(row, column): value}`. Other entries are 0.

        Indices must be below 2^64. `kron` makes larger diagrams.
        """
        shape = shape if isinstance(shape, tuple) else (shape,)
        places = [_place(index, shape) for index in entries]
        native = self._native.sparse(_variables(shape), len(shape) == 2, places, list(entries.values()))
        return Diagram(self, native, shape)

    def identity(self, rows: int) -> "Diagram":
        """The identity matrix of 2^n rows."""
        return Diagram(self, self._native.identity(_variables((rows,))), (rows, rows))

    def variables(self, count: int) -> list["Diagram"]:
        """For each variable, the vector of 2^count entries that is 1 where it is true, and 0 elsewhere.

        Variable 0 is the highest bit of the index.
        """
        shape = (1 << count,)
        return [Diagram(self, self._native.variable(variable), shape) for variable in range(count)]

    def adopt(self, diagram: "Diagram") -> "Diagram":
        """A copy of a diagram from another manager of the same leaf type, such as one that a process sent."""
        return Diagram(self, self._native.adopt(diagram._native), diagram._shape)

    def load(self, path: FilePath, shape: int | tuple[int, ...]) -> "Diagram":
        """A saved diagram of this manager's leaf type and precision. A file does not record the shape."""
        shape = shape if isinstance(shape, tuple) else (shape,)
        return Diagram(self, self._native.load(path, _variables(shape) * len(shape)), shape)

    def _decode(self, data: bytes, shape: tuple[int, ...]) -> "Diagram":
        return Diagram(self, self._native.decode(data), shape)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Manager, self._dtype, **self._settings), ()  # type: ignore[arg-type]

    def __repr__(self) -> str:
        settings = "".join(f", {name}={value!r}" for name, value in self._settings.items() if value)
        return f"Manager({self._dtype.__name__}{settings})"


class Diagram:
    """A constant, a vector or a matrix, with a bound on all the error that went into it. A `Manager` makes it.

    `+ - * /`, `abs` and `< <= > >=` work entry by entry, on diagrams of one shape and on numbers. `@` is the
    matrix product. `& | ^ ~` treat a diagram as the set where it is not 0. `==` says whether two diagrams of one
    manager have the same shape and entries.
    """

    # NumPy's scalars then leave operators to this class.
    __array_ufunc__ = None
    # Python would otherwise iterate through `__getitem__`, and take a matrix for empty.
    __iter__ = None

    def __init__(self, manager: Manager, native: _native.Diagram, shape: tuple[int, ...]) -> None:
        self._manager, self._native, self._shape = manager, native, shape

    @property
    def manager(self) -> Manager:
        """The manager that holds this diagram."""
        return self._manager

    @property
    def shape(self) -> tuple[int, ...]:
        """`()`, `(entries,)` or `(rows, rows)`."""
        return self._shape

    @property
    def error_bound(self) -> Real:
        """A bound on the distance of each entry from what exact arithmetic on the given numbers yields."""
        return self._native.error_bound()

    @property
    def value(self) -> Any:
        """The value of a diagram whose entries are all the same."""
        if self.support():
            raise ValueError("the diagram is not constant: index it, or use to_numpy")
        return self._native.evaluate([])

    @property
    def T(self) -> "Diagram":
        """The transpose."""
        return self._like(self._native.transpose(self._bits)) if len(self._shape) == 2 else self

    def node_count(self) -> int:
        """The number of inner nodes and leaves."""
        return self._native.node_count()

    def count_nonzero(self) -> int:
        """The number of entries that are not 0."""
        return self._native.count_nonzero(self._levels)

    def support(self) -> list[int]:
        """The variables that the entries depend on. Bit i from the top of a matrix's row is variable 2i, and that
        of its column is 2i + 1."""
        return self._native.support()

    def to_numpy(self) -> NDArray[Any]:
        """All entries: as doubles up to 53 bits, and otherwise as objects that keep every digit."""
        entries = _arrays.unpack(self._native.entries(self._levels), self._manager._dtype is complex)
        if len(self._shape) == 2:
            # The engine lists a matrix with the bits of its rows and columns interleaved.
            axes = [*range(0, self._levels, 2), *range(1, self._levels, 2)]
            entries = entries.reshape((2,) * self._levels).transpose(axes)
        return entries.reshape(self._shape)

    def sum(self, variables: Iterable[int] | None = None) -> "Diagram":
        """The sum of all entries, as a constant. With `variables` it sums only over those, and keeps the shape."""
        return self._reduce("sum", variables)

    def min(self, variables: Iterable[int] | None = None) -> "Diagram":
        """The least entry, over all variables or some as in `sum`."""
        return self._reduce("min", variables)

    def max(self, variables: Iterable[int] | None = None) -> "Diagram":
        """The greatest entry, over all variables or some as in `sum`. On a set this is the quantifier "exists"."""
        return self._reduce("max", variables)

    def minimum(self, other: Operand) -> "Diagram":
        """The lesser of the two, entry by entry."""
        return self._apply("min", self._operand(other))

    def maximum(self, other: Operand) -> "Diagram":
        """The greater of the two, entry by entry."""
        return self._apply("max", self._operand(other))

    def conjugate(self) -> "Diagram":
        """The complex conjugate of each entry."""
        return self._like(self._native.map("conjugate"))

    def kron(self, other: "Diagram") -> "Diagram":
        """The Kronecker product of two vectors or of two matrices."""
        if len(self._shape) != len(other._shape):
            raise ValueError("a Kronecker product needs two vectors or two matrices")
        shape = tuple(map(operator.mul, self._shape, other._shape))
        return Diagram(self._manager, self._native.kron(other._native, self._levels), shape)

    def save(self, path: FilePath) -> None:
        """Saves the diagram bit for bit, with its bound, for `Manager.load`."""
        self._native.save(path)

    def to_svg(self, names: Sequence[str] | None = None) -> str:
        """A drawing, with dashed edges where a variable is false. `names` replaces x0, x1 and so on."""
        if names is not None and len(names) != self._levels:
            raise ValueError(f"the diagram has {self._levels} variables, but there are {len(names)} names")
        return _drawing.svg(*self._native.graph(), names)

    def _repr_svg_(self) -> str | None:
        return self.to_svg() if self.node_count() <= DRAWN_NODES else None

    @property
    def _bits(self) -> int:
        return _variables(self._shape)

    @property
    def _levels(self) -> int:
        return self._bits * len(self._shape)

    def _like(self, native: _native.Diagram) -> "Diagram":
        return Diagram(self._manager, native, self._shape)

    def _operand(self, other: Operand) -> "Diagram":
        if isinstance(other, Diagram):
            return other
        if not isinstance(other, numbers.Number | WideComplex):
            raise TypeError(f"an operand must be a diagram or a number, not {type(other).__name__}")
        return self._manager.array(other)

    def _apply(self, name: str, other: Operand) -> "Diagram":
        other = self._operand(other)
        if self._shape and other._shape and self._shape != other._shape:
            raise ValueError(f"the shapes {_shown(self._shape)} and {_shown(other._shape)} differ")
        return Diagram(self._manager, self._native.apply(name, other._native), self._shape or other._shape)

    def _reduce(self, name: str, variables: Iterable[int] | None) -> "Diagram":
        own = range(self._levels)
        chosen = list(own) if variables is None else sorted(set(map(operator.index, variables)))
        if not all(variable in own for variable in chosen):
            raise ValueError(f"the diagram has only {len(own)} variables")
        shape = () if variables is None else self._shape
        return Diagram(self._manager, self._native.reduce(name, chosen), shape)

    def __matmul__(self, other: "Diagram") -> "Diagram":
        if not isinstance(other, Diagram):
            return NotImplemented
        if not self._shape or self._shape[:1] != other._shape[:1]:
            raise ValueError(f"the shapes {_shown(self._shape)} and {_shown(other._shape)} have no product")
        native = self._native.multiply(
            other._native, (len(self._shape) == 2, len(other._shape) == 2), self._bits
        )
        return Diagram(self._manager, native, self._shape[1:] + other._shape[1:])

    def __add__(self, other: Operand) -> "Diagram":
        return self._apply("plus", other)

    def __radd__(self, other: Number) -> "Diagram":
        return self._operand(other)._apply("plus", self)

    def __sub__(self, other: Operand) -> "Diagram":
        return self._apply("minus", other)

    def __rsub__(self, other: Number) -> "Diagram":
        return self._operand(other)._apply("minus", self)

    def __mul__(self, other: Operand) -> "Diagram":
        return self._apply("times", other)

    def __rmul__(self, other: Number) -> "Diagram":
        return self._operand(other)._apply("times", self)

    def __truediv__(self, other: Operand) -> "Diagram":
        return self._apply("divide", other)

    def __rtruediv__(self, other: Number) -> "Diagram":
        return self._operand(other)._apply("divide", self)

    def __and__(self, other: Operand) -> "Diagram":
        return self._apply("and", other)

    def __or__(self, other: Operand) -> "Diagram":
        return self._apply("or", other)

    def __xor__(self, other: Operand) -> "Diagram":
        return self._apply("xor", other)

    def __lt__(self, other: Operand) -> "Diagram":
        return self._apply("less", other)

    def __le__(self, other: Operand) -> "Diagram":
        return self._apply("less or equal", other)

    def __gt__(self, other: Operand) -> "Diagram":
        return self._apply("greater", other)

    def __ge__(self, other: Operand) -> "Diagram":
        return self._apply("greater or equal", other)

    def __invert__(self) -> "Diagram":
        return self ^ 1

    def __neg__(self) -> "Diagram":
        return self._like(self._native.map("negate"))

    def __abs__(self) -> "Diagram":
        return self._like(self._native.map("abs"))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Diagram) and self._shape == other._shape and self._native.equals(other._native)
        )

    def __hash__(self) -> int:
        return self._native.hash()

    def __bool__(self) -> bool:
        return bool(self.value)

    def __float__(self) -> float:
        return float(self.value)

    def __complex__(self) -> complex:
        return complex(self.value)

    def __getitem__(self, index: int | tuple[int, ...]) -> Bounded[Any]:
        place = _place(index, self._shape)
        assignment = [bool(part >> bit & 1) for bit in reversed(range(self._bits)) for part in place]
        return Bounded(self._native.evaluate(assignment), self.error_bound)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.to_numpy(), dtype=dtype)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._manager._decode, (self._native.encode(), self._shape)

    def __repr__(self) -> str:
        what = (
            f"shape {_shown(self._shape)}, {self.node_count()} nodes"
            if self._shape
            else f"value {self.value}"
        )
        return f"<Diagram of {what}, error bound {self.error_bound}>"


def _variables(shape: tuple[int, ...]) -> int:
    """The bits of an index along one axis."""
    size = operator.index(shape[0]) if shape else 1
    if len(shape) > 2 or len(set(shape)) > 1 or size < 1 or size.bit_count() != 1:
        raise ValueError(
            f"the shape {shape} is not that of a vector of 2^n entries or a square matrix of 2^n rows"
        )
    return size.bit_length() - 1


def _place(index: int | tuple[int, ...], shape: tuple[int, ...]) -> list[int]:
    parts = [operator.index(part) for part in (index if isinstance(index, tuple) else (index,))]
    if len(parts) != len(shape) or not all(-shape[0] <= part < shape[0] for part in parts):
        raise IndexError(f"the index {index} does not fit the shape {_shown(shape)}")
    return [part % shape[0] for part in parts]


def _shown(shape: tuple[int, ...]) -> str:
    return "(" + ", ".join(str(size) if size <= 1024 else f"2^{_variables(shape)}" for size in shape) + ")"
