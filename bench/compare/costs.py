"""The sections that set Spinney beside itself."""

import math
import subprocess
from pathlib import Path

from .circuits import GENERATED_SETS, GIVEN_SETS, generated, generated_set, given_set, has_set, rotations
from .contestants import amplitudes, check_peer, check_same, simulate
from .measure import CAP_SECONDS, ROOT, Record, Setup, fastest, finished, program, require
from .report import Findings, Ratio, bound, form, geometric_mean, greatest, megabytes, milliseconds, number

FORMS = ("mtbdd", "weighted", "dense")
MOST_DENSE_QUBITS = 26
SHORT_SECONDS = 0.01
STRUCTURED = ("ghz", "dj", "wstate", "qft", "graphstate")
PRECISION_CIRCUITS = "dj_50 ghz_50 graphstate_30 qft_50 qpeexact_40 qpeinexact_14 random_12 wstate_50"
PRECISION_CAP_SECONDS = 5.0


def race_forms(setup: Setup, path: Path) -> dict[str, Record]:
    """The automatic choice and each forced form, or nothing if the automatic choice takes a short time."""
    (first,) = setup.race(simulate(path), turns=1)
    if first["seconds"] <= SHORT_SECONDS:
        return {}
    # Without an answer the width is unknown, and a dense run that cannot fit ends by itself.
    names = [name for name in FORMS if name != "dense" or first.get("qubits", 0) <= MOST_DENSE_QUBITS]
    # The likely winner goes first, so that the others can be stopped early.
    names.sort(key=lambda name: name != form(first))
    states = list(amplitudes(first))
    forced = [simulate(path, "--representation", name, states=states) for name in names]
    auto = (lambda _: first) if first["seconds"] > 2 else simulate(path, states=states)
    cap = min(CAP_SECONDS, first["wall"] + 2 * first["seconds"] + 0.5)
    runs = setup.race(auto, *forced, cap=cap, turns=3, best_rival=True)
    check_same(path.stem, [first, *runs])
    runs[0] = fastest([first, runs[0]])
    return dict(zip(["auto", *names], runs, strict=True)) if runs[0]["seconds"] > SHORT_SECONDS else {}


def forms(setup: Setup, findings: Findings) -> None:
    sets = {name: given_set(setup, name) for name in GIVEN_SETS if has_set(setup, name)}
    sets["generated"] = [path for kind in GENERATED_SETS for path in generated_set(setup, kind)]
    summary = findings.table("Set", "Circuits over 10 ms", "Auto against the best form, worst case")
    header = [f"{name}, ms" for name in ("auto", *FORMS)]
    rows = findings.table("Circuit", "Auto ends as", *header, "Auto against the best")
    for name, paths in sets.items():
        ratios = []
        for path in paths:
            if runs := race_forms(setup, path):
                auto = runs.pop("auto")
                ratios.append(Ratio(path.stem, auto, fastest(list(runs.values()))))
                times = [milliseconds(runs[each]) if each in runs else "–" for each in FORMS]
                rows.append([path.stem, form(auto), milliseconds(auto), *times, str(ratios[-1])])
        summary.append([name, f"{len(ratios)} of {len(paths)}", greatest(ratios)])


def qubits(setup: Setup, findings: Findings) -> None:
    widths = [10, 100, 1000] if not setup.quick else [4, 10]
    rows = findings.table("Family", *(f"{width:,} qubits" for width in widths))

    def add_row(family: str, runs: list[Record]) -> None:
        rows.append([family, *(f"{milliseconds(run)} ms, {megabytes(run)}" for run in runs)])

    for family in STRUCTURED:
        add_row(family, setup.race(*(simulate(generated(setup, f"{family}_{n}")) for n in widths), cap=5))
    products = [rotations(setup, width) for width in widths]
    runs = setup.race(*(simulate(path, states=["0" * len(angles)]) for path, angles in products), cap=5)
    for (path, angles), run in zip(products, runs, strict=True):
        if finished(run):
            exact = complex(math.prod(math.cos(angle / 2) for angle in angles))
            check_peer(path.stem, [exact], list(amplitudes(run).values()))
    add_row("rotations", runs)


def precision(setup: Setup, findings: Findings) -> None:
    rows = findings.table("Circuit", "53 bits, ms", "128 bits, ms", "Form at 128", "Bound at 128", "Ratio")
    ratios = []
    for name in ["ghz_50", "random_6"] if setup.quick else PRECISION_CIRCUITS.split():
        contestants = [simulate(generated(setup, name), "--precision", bits) for bits in (53, 128)]
        narrow, wide = setup.race(*contestants, cap=PRECISION_CAP_SECONDS)
        check_same(name, [narrow, wide])
        ratios.append(Ratio(name, wide, narrow))
        rows.append(
            [name, milliseconds(narrow), milliseconds(wide), form(wide), bound(wide), str(ratios[-1])]
        )
    findings.say(f"The geometric mean is {geometric_mean(ratios)}, and the worst case {greatest(ratios)}.")


def memory(setup: Setup, findings: Findings) -> None:
    rows = findings.table("What", "Memory")
    tree = program("spinney-bench", "memory", setup.size(2_000_000, 100_000))(CAP_SECONDS)
    ghz = program("spinney", "simulate", generated(setup, "ghz_50"), "--json")(CAP_SECONDS)
    width = setup.size(28, 10)
    path, _ = rotations(setup, width, is_chained=True)
    array = simulate(path, "--representation", "dense", threads=max(setup.threads))(2 * CAP_SECONDS)
    require(all(map(finished, (tree, ghz, array))), "a run met its cap")
    share = f"{array['resident'] / (16 << width):.3f} times its array"
    rows += [
        ["A live inner node of an MTBDD", number((tree["grown"] - tree["cache"]) / tree["nodes"], " bytes")],
        ["Peak for ghz_50", megabytes(ghz)],
        [f"Peak for a dense state of {width} qubits", f"{megabytes(array)}, {share}"],
    ]


def from_c(setup: Setup, findings: Findings) -> None:
    """`make bench-c` takes its own turns and compares its own answers."""
    require(not setup.quick, "this section has no quick form")
    rows = findings.table("Median on one thread", "C", "Rust", "C against Rust (range)")
    output = subprocess.check_output(["make", "-s", "bench-c"], cwd=ROOT, text=True, timeout=1800)
    for line in output.partition("C / Rust (range)\n")[2].splitlines():
        rows.append([line[:36].strip(), *line[36:].split(maxsplit=2)])
    require(len(rows) > 1, f"make bench-c printed no table:\n{output}")
