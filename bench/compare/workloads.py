"""The section that sets the engine beside Sylvan and BuDDy, on the workloads of bench/drivers."""

from .contestants import WORKLOADS, check_same, workload
from .measure import BUILT, Record, Setup, fastest
from .report import Findings, Ratio, geometric_mean, least, milliseconds

BOOLEAN = ("queens", "multiplier", "reach", "small_calls")
CAP_SECONDS = 60.0
# The base-2 logarithms of the sizes that a peer's node table is given in advance.
SYLVAN_SIZES = (22, 24, 26)
BUDDY_SIZES = (18, 21, 24)
PEERS = {"Sylvan": "workloads", "Sylvan, sized": "workloads", "BuDDy": "Boolean workloads"}


def race(setup: Setup, name: str, threads: int, has_sylvan: bool) -> dict[str, Record]:
    """The best run of Spinney and of each peer that can do this workload on this many threads."""
    engines = ["Spinney", "Sylvan"] if has_sylvan else ["Spinney"]
    defaults = [workload(setup, engine.lower(), name, threads) for engine in engines]
    every = setup.race(*defaults, cap=CAP_SECONDS)
    runs = dict(zip(engines, every, strict=True))

    def best_size(engine: str, sizes: tuple[int, ...]) -> Record:
        sized = [workload(setup, engine, name, threads, size) for size in sizes[: setup.size(len(sizes), 1)]]
        _, *tried = setup.race(lambda _: runs["Spinney"], *sized, cap=CAP_SECONDS, best_rival=True)
        every.extend(tried)
        return fastest(tried)

    if has_sylvan:
        runs["Sylvan, sized"] = best_size("sylvan", SYLVAN_SIZES)
    if name in BOOLEAN and threads == 1:
        runs["BuDDy"] = best_size("buddy", BUDDY_SIZES)
    check_same(name, every)
    return runs


def workloads(setup: Setup, findings: Findings) -> None:
    has_sylvan = (BUILT / "examples/workloads-sylvan").exists()
    peers = list(PEERS) if has_sylvan else ["BuDDy"]
    summary = findings.table("Against", "Threads", "Lead, geometric mean", "Lead, worst case")
    header = [cell for peer in peers for cell in (f"{peer}, ms", "Lead")]
    rows = findings.table("Workload", "Threads", "Spinney, ms", *header)
    # BuDDy has one thread, so its runs on that stand for each count.
    on_one = {name: race(setup, name, 1, has_sylvan) for name in WORKLOADS}
    for threads in sorted({1, *setup.threads}):
        leads: dict[str, list[Ratio]] = {peer: [] for peer in peers}
        for name, sizes in WORKLOADS.items():
            runs = on_one[name] | (race(setup, name, threads, has_sylvan) if threads > 1 else {})
            check_same(name, [on_one[name]["Spinney"], runs["Spinney"]])
            rows.append([f"{name} {setup.size(*sizes)}", str(threads), milliseconds(runs["Spinney"])])
            for peer in peers:
                if peer in runs:
                    leads[peer].append(Ratio(name, runs[peer], runs["Spinney"]))
                rows[-1] += [milliseconds(runs[peer]), str(leads[peer][-1])] if peer in runs else ["–", "–"]
        for peer, ratios in leads.items():
            summary.append([peer, str(threads), geometric_mean(ratios), least(ratios)])
            if threads == 1:
                findings.headline(f"{PEERS[peer]} from C++", peer, ratios)
    versions = sorted({run["engine"] for runs in on_one.values() for run in runs.values() if "engine" in run})
    skipped = "" if has_sylvan else " Sylvan was skipped, since none is installed."
    findings.say(f"The engines: {', '.join(versions)}.{skipped}")
