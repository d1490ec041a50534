"""Spinney's commands and the engines' drivers, and the checks that their answers agree."""

import math
from pathlib import Path

from .measure import Contestant, Record, Setup, finished, program, require

FEW_LEAVES = 64
# The peers give no bound, so they are held to this share of the largest amplitude.
PEER_TOLERANCE = 1e-6
# Engines add in different orders, so their check values may differ by this share. Counts still must be equal.
VALUE_TOLERANCE = 1e-12
# The full and the quick size of each workload in bench/drivers/workloads.cpp.
WORKLOADS = {
    "queens": (11, 6),
    "multiplier": (12, 7),
    "reach": (10, 5),
    "pointwise": (21, 10),
    "marginal": (22, 14),
    "power": (13, 6),
    "small_calls": (4, 1),
}


def simulate(path: Path, *options: object, threads: int = 1, states: list[str] | None = None) -> Contestant:
    """It prints the amplitudes of `states`, or else the eight largest."""
    wanted = [word for bits in states for word in ("--amplitude", bits)] if states else ["--top", "8"]
    return program("spinney", "simulate", path, "--json", "--threads", threads, *wanted, *options)


def pointwise(entries: int, operation: str = "plus", leaves: int = 0, threads: int = 1) -> Contestant:
    """With the default tables."""
    return program("spinney-bench", operation, entries, leaves, threads, 0)


def oxidd(entries: int, operation: str, leaves: int) -> Contestant:
    """Its tables cannot grow, so they get ample room in advance."""
    return program("oxidd-peer", operation, entries, leaves, 1, 4 * entries)


def workload(setup: Setup, engine: str, name: str, threads: int, log_slots: int = 0) -> Contestant:
    """A peer's node table starts with 2^`log_slots` slots, or with its default."""
    return program(f"workloads-{engine}", name, setup.size(*WORKLOADS[name]), threads, log_slots)


def amplitudes(run: Record) -> dict[str, complex]:
    return {bits: complex(*map(float, parts)) for bits, parts in run.get("amplitudes", {}).items()}


def check_same(name: str, runs: list[Record]) -> None:
    """A pointwise operation's runs agree exactly, a workload's nearly, and a circuit's within their bounds."""
    done = [run for run in runs if finished(run)]
    for run in done[1:]:
        if "digest" in run:
            same = all(run[key] == done[0][key] for key in ("digest", "nodes"))
        elif "value" in run:
            same = math.isclose(run["value"], done[0]["value"], rel_tol=VALUE_TOLERANCE)
        else:
            # Near ties may be ranked differently, but the k-th largest modulus is stable.
            slack = float(run["error_bound"]) + float(done[0]["error_bound"]) + 1e-15
            a, b = amplitudes(run), amplitudes(done[0])
            ranks = zip(*(sorted(map(abs, each.values()), reverse=True) for each in (a, b)), strict=False)
            same = bool(a and b) and all(abs(x - y) <= slack for x, y in ranks)
            same &= all(abs(a[bits] - b[bits]) <= slack for bits in a.keys() & b.keys())
        require(same, f"{name}: the answers differ:\n{done[0]}\n{run}")


def check_peer(name: str, expected: list[complex], values: list[complex]) -> None:
    """A peer's amplitudes are ours, up to one phase for all of them."""
    overlap = sum((a.conjugate() * b for a, b in zip(expected, values, strict=True)), 0j)
    phase = overlap / abs(overlap) if overlap else 1
    error = max(abs(a * phase - b) for a, b in zip(expected, values, strict=True))
    require(error <= PEER_TOLERANCE * max(map(abs, expected)), f"{name} gives {values}, not {expected}")
