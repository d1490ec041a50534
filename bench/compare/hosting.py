"""The section on what a host program may do to the library. Each figure is a ratio of two times."""

from .measure import Record, Setup, finished, program, require
from .report import Findings, Ratio, milliseconds, number


def host(setup: Setup, findings: Findings) -> None:
    rows = findings.table("Case", "Time, ms", "Against, ms", "Ratio")

    def race(case: str, *arguments: tuple[int, int]) -> list[Record]:
        return setup.race(*(program("host", case, *each) for each in arguments))

    def add_row(name: str, top: Record, bottom: Record) -> None:
        rows.append([name, milliseconds(top), milliseconds(bottom), str(Ratio(name, top, bottom))])

    bits = setup.size(11, 6)
    (reader,) = race("reader", (bits, 0))
    require(finished(reader), "the operation beside the reader met its cap")
    wait, share = {"seconds": reader["longest_wait"]}, reader["longest_wait"] / reader["seconds"]
    name = "A reader's longest wait, against the operation beside it"
    rows.append([name, milliseconds(wait), milliseconds(reader), number(100 * share, "%")])

    rounds = setup.size(2_000_000, 10_000)
    add_row("Small calls from one caller, against two", *race("callers", (2 * rounds, 1), (rounds, 2)))

    leaves = setup.size(1 << 14, 1 << 6)
    add_row("A crowded import of 8 times the leaves", *race("crowded", (8 * leaves, 0), (leaves, 0)))

    entries = setup.size(200_000, 1000)
    add_row("10 times the nodes from a cold start", *race("cold", (10 * entries, 0), (entries, 0)))

    grown, sized = race("product", (bits, 0), (bits, 1))
    require(len({run["nodes"] for run in (grown, sized) if finished(run)}) <= 1, "the products differ")
    add_row("Default tables, against tables sized in advance", grown, sized)
