"""Moves numbers between NumPy and the engine: as bytes if they are complex doubles, and otherwise as a list."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def pack(array: NDArray[Any]) -> bytes | list[Any]:
    """The entries, row by row. Integers go as a list, because a double does not hold them all."""
    if array.dtype.kind in "bfc" and np.can_cast(array.dtype, np.complex128):
        return array.astype(np.complex128, copy=False).tobytes()
    return list(array.ravel().tolist())


def unpack(entries: bytearray | list[Any], is_complex: bool) -> NDArray[Any]:
    if isinstance(entries, list):
        return np.fromiter(entries, dtype=object, count=len(entries))
    return np.frombuffer(entries, dtype=np.complex128 if is_complex else np.float64)
