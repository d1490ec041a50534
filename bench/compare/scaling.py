"""The section on threads: the speed-up that is measured here, and the most that more cores could give."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .circuits import generated, w_state
from .contestants import WORKLOADS, check_same, pointwise, simulate, workload
from .measure import CAP_SECONDS, Contestant, Setup, finished, program, require
from .report import Findings, Ratio, milliseconds, number

CORES = (16, 64)


class Work(NamedTuple):
    name: str
    # It takes `threads` by name.
    timed: Callable[..., Contestant]
    # The arguments of `spinney-bench steps`. An array has no steps.
    counted: tuple[str, object] | None


def circuit(path: Path, option: str, value: str) -> Work:
    counted = None if value == "dense" else (value, path)
    return Work(f"{path.stem}, {value}", partial(simulate, path, option, value), counted)


def works(setup: Setup) -> list[Work]:
    forms = [
        (f"qpeinexact_{setup.size(18, 8)}", "weighted"),
        (f"random_{setup.size(14, 6)}", "weighted"),
        (f"random_{setup.size(24, 8)}", "dense"),
        (f"qpeinexact_{setup.size(18, 8)}", "mtbdd"),
    ]
    entries = setup.size(1 << 20, 1 << 12)
    sizes = {name: setup.size(*WORKLOADS[name]) for name in ("multiplier", "marginal", "power")}
    return [
        *(circuit(generated(setup, name), "--representation", form) for name, form in forms),
        circuit(w_state(setup, setup.size(18, 12)), "--strategy", "textbook"),
        Work("Plus of MTBDDs", partial(pointwise, entries), ("plus", entries)),
        *(
            Work(f"{name} {size}", partial(workload, setup, "spinney", name), (name, size))
            for name, size in sizes.items()
        ),
    ]


def threads(setup: Setup, findings: Findings) -> None:
    header = [f"{count} thread{'s' * (count > 1)}, ms" for count in setup.threads]
    rows = findings.table("Workload", "Nodes", *header, *(f"Speed-up on {n}" for n in setup.threads[1:]))
    findings.say("The speed-ups below are limits that follow from counting steps, and not measurements.")
    header = [f"{what} on {n}" for n in CORES for what in ("Work", "Critical path", "Limit")]
    limits = findings.table("Workload", *header)
    for name, timed, counted in works(setup):
        runs = setup.race(*(timed(threads=n) for n in setup.threads), turns=9)
        check_same(name, runs)
        gains = [str(Ratio(name, runs[0], run)) for run in runs[1:]]
        nodes = f"{runs[0]['nodes']:,}" if "nodes" in runs[0] else "–"
        rows.append([name, nodes, *map(milliseconds, runs), *gains])
        if counted is None:
            continue
        limits.append([name])
        for cores in CORES:
            count = program("spinney-bench", "steps", *counted, cores)(4 * CAP_SECONDS)
            require(finished(count), f"counting the steps of {name} met its cap")
            if "value" in runs[0]:
                check_same(name, [runs[0], count])
            work, path = count["steps"], count["critical_path"]
            limit = number(work / max(work / cores, path)) if work else "–"
            limits[-1] += [f"{work:,}", f"{path:,}", limit]
