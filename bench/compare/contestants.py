"""Spinney's commands and OxiDD's driver, and the checks that their answers agree."""

from pathlib import Path

from .measure import Contestant, Record, finished, program, require

FEW_LEAVES = 64
# The peers give no bound, so they are held to this share of the largest amplitude.
PEER_TOLERANCE = 1e-6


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


def amplitudes(run: Record) -> dict[str, complex]:
    return {bits: complex(*map(float, parts)) for bits, parts in run.get("amplitudes", {}).items()}


def check_same(name: str, runs: list[Record]) -> None:
    """Runs of one pointwise operation agree exactly, and runs of one circuit within their bounds."""
    done = [run for run in runs if finished(run)]
    for run in done[1:]:
        if "digest" in run:
            same = all(run[key] == done[0][key] for key in ("digest", "nodes"))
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
