"""The section that sets the model checker beside Storm. A lead is Storm's time over ours."""

from typing import NamedTuple

from . import peers
from .measure import ROOT, Setup, finished, forked, program, require
from .report import Findings, Ratio, bound, milliseconds

# Storm's sound mode promises a relative error of 1e-6, and leaves out rounding.
STORM_TOLERANCE = 1e-5


class Case(NamedTuple):
    file: str
    constants: str
    query: str
    # `dd` only where the sparse engine cannot hold the states.
    engine: str = "sparse"


CASES = [
    Case("models/brp.pm", "N=64,MAX=5", "P=? [ F s=5 ]"),
    Case("models/crowds.pm", "TotalRuns=5,CrowdSize=10", "P=? [ F observe0>1 ]"),
    Case("models/crowds.pm", "TotalRuns=6,CrowdSize=15", "P=? [ F observe0>1 ]"),
    Case("models/egl.pm", "N=20,L=2", 'P=? [ F !"knowA" & "knowB" ]', "dd"),
    Case("models/herman13.pm", "", 'P=? [ F<=40 "stable" ]'),
    Case("models/nand.pm", "N=40,K=3", "P=? [ F s=4 & z/N<0.1 ]"),
    Case("models/slow_escape.pm", "N=10", "P=? [ F x=0 ]"),
    Case("small/deep_counter.pm", "", "P=? [ F dead ]"),
    Case("small/long_walk.pm", "", "P=? [ F<=20000 x=1000 ]"),
    Case("small/urn.pm", "", "P=? [ F a>=29 ]"),
    Case("suite/mdps/consensus/coin2.nm", "K=80", 'R{"steps"}max=? [ F "finished" ]'),
    Case("suite/mdps/firewire/firewire.nm", "delay=36", 'R{"time"}min=? [ F "done" ]'),
    Case("suite/mdps/wlan_dl/wlan_dl0.nm", "deadline=80", "Pmin=? [ F s1=12 & s2=12 ]"),
    Case("suite/mdps/zeroconf/zeroconf.nm", "N=1000,K=8,reset=false", "Pmax=? [ F l=4 & ip=1 ]"),
    Case("suite/ctmcs/cluster/cluster.sm", "N=64", 'P=? [ F<=200 !"minimum" ]'),
    Case("suite/ctmcs/fms/fms.sm", "n=5", 'R{"productivity"}=? [ S ]'),
    Case("suite/ctmcs/kanban/kanban.sm", "t=3", 'R{"throughput"}=? [ S ]'),
    Case("suite/ctmcs/tandem/tandem.sm", "c=255", "R=? [ I=2 ]"),
]


def against_storm(setup: Setup, findings: Findings) -> None:
    folder, cases, work = setup.models, CASES, "DTMCs, MDPs and CTMCs"
    if folder is None:
        folder, work = ROOT / "examples", "queries on examples/relay.pm"
        constants = f"HOPS={setup.size(200, 5)},TRIES=5"
        cases = [
            Case("relay.pm", constants, f"P=? [ {path} ]") for path in ('F "arrived"', 'F<=220 "dropped"')
        ]
    cases = [case for case in cases if (folder / case.file).exists()]
    require(bool(cases), f"{folder} holds none of {', '.join(case.file for case in CASES)}")
    rows = findings.table(
        "Model", "Kind", "Query", "States", "Bound", "Spinney, ms", "Storm, ms", "Its engine", "Lead"
    )
    leads = []
    for file, constants, query, engine in cases:
        path = folder / file
        name = f"{path.stem} {constants}".strip()
        options = ["--property", query, "--threads", "1", *(["--const", constants] if constants else [])]
        ours, storm = setup.race(
            program("spinney", "markov", path, "--json", *options),
            forked(peers.storm, path, constants, query, engine),
        )
        if finished(ours) and finished(storm):
            answer = float(ours["min"])
            slack = STORM_TOLERANCE * answer + float(ours["error_bound"])
            require(abs(storm["min"] - answer) <= slack, f"{name}: Storm gives {storm['min']}, not {answer}")
        leads.append(Ratio(name, storm, ours))
        operators = f"{query[0]} {query.partition('[')[2].split()[0]}".replace("<=", "≤")
        states = f"{int(ours['states']):,}" if finished(ours) else "–"
        times = [milliseconds(ours), milliseconds(storm), engine, str(leads[-1])]
        rows.append([name, ours.get("kind", "–").upper(), operators, states, bound(ours), *times])
    findings.headline(work, "Storm", leads)
