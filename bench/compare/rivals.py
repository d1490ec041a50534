"""The sections that set Spinney beside another engine. A lead is the peer's time over ours."""

from collections.abc import Callable
from itertools import product
from pathlib import Path

from . import peers
from .circuits import generated_set, given_set
from .contestants import FEW_LEAVES, amplitudes, check_peer, check_same, oxidd, pointwise, simulate
from .measure import CAP_SECONDS, Contestant, Record, Setup, fastest, finished, forked, require
from .report import Findings, Ratio, bound, form, least, milliseconds

DIAGRAM_CAP_SECONDS = 10.0
ARRAYS = "The faster of Aer and Qulacs"


def race_circuit(
    setup: Setup, path: Path, rivals: Callable[[list[str]], dict[str, Contestant]], cap: float
) -> list[Record]:
    """Spinney at its defaults, and then the rivals, which must agree with it on the largest amplitudes."""
    first = simulate(path)(cap)
    expected = amplitudes(first)
    require(bool(expected) or not finished(first), f"{path.stem} has no amplitudes to compare")
    named = rivals(list(expected))
    # A first run that is long is not made again.
    is_long = first["seconds"] > 2
    ours = (lambda _: first) if is_long else simulate(path)
    runs = setup.race(ours, *named.values(), cap=cap, best_rival=True)
    check_same(path.stem, [first, runs[0]])
    for name, run in zip(named, runs[1:], strict=True):
        if expected and finished(run):
            check_peer(f"{path.stem}: {name}", list(expected.values()), run["values"])
    return runs


def against_ddsim(setup: Setup, findings: Findings, work: str, paths: list[Path]) -> None:
    def race(path: Path) -> list[Record]:
        return race_circuit(
            setup, path, lambda states: {"DDSIM": forked(peers.ddsim, path, states)}, DIAGRAM_CAP_SECONDS
        )

    rows = findings.table("Circuit", "Form", "Bound", "Spinney, ms", "DDSIM, ms", "Lead")
    leads = []
    for path in paths:
        ours, ddsim = race(path)
        leads.append(Ratio(path.stem, ddsim, ours))
        times = [milliseconds(ours), milliseconds(ddsim), str(leads[-1])]
        rows.append([path.stem, form(ours), bound(ours), *times])
    findings.headline(work, "DDSIM", leads)
    longer = [lead for lead in leads if max(lead.top["seconds"], lead.bottom["seconds"]) > 1e-3]
    findings.say(f"The worst case where either side takes over 1 ms: {least(longer)}.")


def against_arrays(setup: Setup, findings: Findings, work: str, paths: list[Path]) -> None:
    def race(path: Path) -> list[Record]:
        def rivals(states: list[str]) -> dict[str, Contestant]:
            return {"Aer": forked(peers.aer, path, states)} | {
                f"Qulacs, {mode}": forked(peers.qulacs_in_mode, path, states, mode)
                for mode in peers.QULACS_MODES
            }

        return race_circuit(setup, path, rivals, CAP_SECONDS)

    rows = findings.table(
        "Circuit", "Form", "Bound", "Spinney, ms", "Aer, ms", "Qulacs, ms", "Its mode", "Lead"
    )
    leads = []
    for path in paths:
        ours, aer, *modes = race(path)
        qulacs = fastest(modes)
        leads.append(Ratio(path.stem, fastest([aer, qulacs]), ours))
        times = map(milliseconds, (ours, aer, qulacs))
        rows.append([path.stem, form(ours), bound(ours), *times, qulacs.get("mode", "–"), str(leads[-1])])
    findings.headline(work, ARRAYS, leads)


def wide(setup: Setup, findings: Findings) -> None:
    against_ddsim(setup, findings, "wide circuits", given_set(setup, "wide"))


def dense(setup: Setup, findings: Findings) -> None:
    against_arrays(setup, findings, "dense circuits", given_set(setup, "dense"))


def speed(setup: Setup, findings: Findings) -> None:
    against_ddsim(setup, findings, "mixed circuits", given_set(setup, "speed"))


def generated(setup: Setup, findings: Findings) -> None:
    against_ddsim(setup, findings, "generated wide circuits", generated_set(setup, "wide"))
    against_arrays(setup, findings, "generated dense circuits", generated_set(setup, "dense"))


def against_oxidd(setup: Setup, findings: Findings) -> None:
    rows = findings.table("Operation", "Nodes", "Spinney, ms", "OxiDD, ms", "Lead")
    entries = setup.size(1 << 19, 1 << 12)
    leads = []
    for operation, leaves in product(("plus", "times"), (0, FEW_LEAVES)):
        name = f"{operation}, {'few' if leaves else 'many'} leaves"
        work = (2 * entries if leaves else entries, operation, leaves)
        ours, peer = setup.race(pointwise(*work), oxidd(*work))
        check_same(name, [ours, peer])
        leads.append(Ratio(name, peer, ours))
        rows.append(
            [name, f"{ours.get('nodes', 0):,}", milliseconds(ours), milliseconds(peer), str(leads[-1])]
        )
    findings.headline("pointwise operations on MTBDDs", "OxiDD", leads)
