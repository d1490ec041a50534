"""Turns Qiskit's conditions into branches, each of which compares a range of bits with a value."""

from typing import Any

from qiskit import ClassicalRegister
from qiskit.circuit.classical import expr

Step = tuple[Any, ...]


def branch(condition: Any, places: dict[Any, int], then: list[Step], otherwise: list[Step]) -> list[Step]:
    """The steps that run `then` if the condition holds, and else `otherwise`. `places` numbers the bits."""
    if isinstance(condition, tuple):
        return equals(condition[0], condition[1], places, then, otherwise)
    if isinstance(condition, expr.Value):
        return then if condition.value else otherwise
    if isinstance(condition, expr.Cast):
        return branch(condition.operand, places, then, otherwise)
    name = condition.op.name if isinstance(condition, expr.Unary | expr.Binary) else None
    if name is None:
        return equals(condition, 0, places, otherwise, then)
    if name in ("EQUAL", "NOT_EQUAL"):
        target, value = sorted(
            (condition.left, condition.right), key=lambda side: isinstance(side, expr.Value)
        )
        if isinstance(value, expr.Value):
            return equals(
                target, value.value, places, *((then, otherwise) if name == "EQUAL" else (otherwise, then))
            )
    if name.startswith("LOGIC") or (name.startswith("BIT") and condition.type == expr.lift(True).type):
        if name.endswith("_NOT"):
            return branch(condition.operand, places, otherwise, then)
        right = branch(condition.right, places, then, otherwise)
        if name.endswith("_AND"):
            return branch(condition.left, places, right, otherwise)
        if name.endswith("_OR"):
            return branch(condition.left, places, then, right)
        return branch(condition.left, places, branch(condition.right, places, otherwise, then), right)
    raise ValueError(f"the operator {name} is not supported here in a condition")


def equals(
    target: Any, value: int, places: dict[Any, int], then: list[Step], otherwise: list[Step]
) -> list[Step]:
    """The same for the condition that a bit or a register has `value`."""
    bits, value = [places[bit] for bit in _bits(target, places)], int(value)
    if value >> len(bits):
        return otherwise
    if bits and bits == list(range(bits[0], bits[0] + len(bits))):
        return [("if", bits[0], bits[-1] + 1, value, then, otherwise)]
    for position, bit in enumerate(bits):
        then = [("if", bit, bit + 1, value >> position & 1, then, otherwise)]
    return then


def _bits(target: Any, places: dict[Any, int]) -> list[Any]:
    if isinstance(target, expr.Index) and isinstance(target.index, expr.Value):
        return [_bits(target.target, places)[target.index.value]]
    storage = target.var if isinstance(target, expr.Var) else target
    if isinstance(storage, ClassicalRegister):
        return list(storage)
    if isinstance(storage, expr.Expr) or storage not in places:
        raise ValueError(f"a condition may test only bits and registers, not {target}")
    return [storage]
