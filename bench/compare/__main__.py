"""Measures the chosen sections, and writes each into docs/performance.md and the README when it is done."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import time
import tomllib
from importlib.metadata import version
from pathlib import Path

from . import costs, hosting, markov, rivals, scaling, variational, workloads
from .circuits import GIVEN_SETS, has_set
from .measure import BUILT, MEMORY, ROOT, BenchmarkError, Setup
from .pages import PAGE, README, publish
from .report import Findings, markdown_row

SECTIONS = {
    "wide": rivals.wide,
    "dense": rivals.dense,
    "speed": rivals.speed,
    "generated": rivals.generated,
    "variational": variational.against_aer,
    "markov": markov.against_storm,
    "pointwise": rivals.against_oxidd,
    "workloads": workloads.workloads,
    "forms": costs.forms,
    "threads": scaling.threads,
    "host": hosting.host,
    "qubits": costs.qubits,
    "precision": costs.precision,
    "memory": costs.memory,
    "c": costs.from_c,
}
# This one takes a further release build, so it runs only when it is named.
ON_REQUEST = {"c"}


def machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    hardware = f"{next(models, platform.machine())}, {len(os.sched_getaffinity(0))} cores"
    tools = [subprocess.check_output([tool, "--version"], text=True) for tool in (BUILT / "spinney", "rustc")]
    versions = [" ".join(tool.split()[:2]) for tool in tools]
    packages = ("mqt.bench", "mqt.ddsim", "qiskit-aer", "qulacs", "stormpy")
    versions += [f"{name} {version(name)}" for name in packages]
    crates = tomllib.loads((ROOT / "bench/oxidd/Cargo.lock").read_text())["package"]
    versions += [f"oxidd {crate['version']}" for crate in crates if crate["name"] == "oxidd"]
    return f"{hardware}, {MEMORY / 2**30:.0f} GiB, {platform.system()}; {', '.join(versions)}."


def destination(setup: Setup) -> Path:
    """A quick run writes to copies of the pages, since its figures mean nothing."""
    if not setup.quick:
        return ROOT
    for name in (PAGE, README):
        (setup.folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / name, setup.folder / name)
    return setup.folder


def main() -> None:
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    for option in ("--circuits", "--models", "--only"):
        parser.add_argument(option, default="")
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    names = options.only.split(",") if options.only else [name for name in SECTIONS if name not in ON_REQUEST]
    if unknown := set(names) - set(SECTIONS):
        parser.error(f"no section {', '.join(sorted(unknown))}; there are {', '.join(SECTIONS)}")
    circuits, models = (Path(name).resolve() if name else None for name in (options.circuits, options.models))
    setup = Setup(circuits, models, options.threads, options.quick)
    root, here = destination(setup), machine()

    failures = []
    for name in names:
        if name in GIVEN_SETS and not options.only and not has_set(setup, name):
            print(f"## {name} is not run: CIRCUITS has no such folder\n")
            continue
        findings, start = Findings(), time.monotonic()
        try:
            SECTIONS[name](setup, findings)
            publish(root, list(SECTIONS), name, findings, here)
        except BenchmarkError as error:
            print(f"## {name} FAILED: {error}\n", file=sys.stderr)
            failures.append(name)
        parts = [findings.markdown(), *map(markdown_row, findings.headlines)]
        print(f"## {name} ({time.monotonic() - start:.0f} s)", *parts, sep="\n\n", end="\n\n", flush=True)
    if failures:
        sys.exit(f"These sections failed, and keep their earlier figures: {', '.join(failures)}")
    print(f"Wrote {root / PAGE} and {root / README}")


if __name__ == "__main__":
    main()
