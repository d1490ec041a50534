"""What a section finds, and how its figures are written."""

import html
import math
from dataclasses import dataclass, field

from .measure import Record, finished

Table = list[list[str]]


@dataclass(frozen=True)
class Ratio:
    """The time of one run over that of another. A capped run counts as its cap, which makes this a bound."""

    name: str
    top: Record
    bottom: Record

    @property
    def value(self) -> float:
        return float(self.top["seconds"] / self.bottom["seconds"])

    @property
    def sign(self) -> str:
        return sign([self])

    def __str__(self) -> str:
        return self.sign + number(self.value)


def sign(ratios: list[Ratio]) -> str:
    """How the true figure relates to one that was computed from the caps."""
    is_low = any(not finished(ratio.top) for ratio in ratios)
    is_high = any(not finished(ratio.bottom) for ratio in ratios)
    return "≈ " if is_low and is_high else "≥ " if is_low else "≤ " if is_high else ""


def geometric_mean(ratios: list[Ratio]) -> str:
    return sign(ratios) + number(math.exp(sum(math.log(ratio.value) for ratio in ratios) / len(ratios)))


def least(ratios: list[Ratio]) -> str:
    worst = min(ratios, key=lambda ratio: ratio.value, default=None)
    return f"{worst} ({worst.name})" if worst else "none"


def greatest(ratios: list[Ratio]) -> str:
    worst = max(ratios, key=lambda ratio: ratio.value, default=None)
    return f"{worst} ({worst.name})" if worst else "none"


@dataclass
class Findings:
    """The tables and sentences of a section's block, and its rows in the table of headlines."""

    parts: list[Table | str] = field(default_factory=list)
    headlines: Table = field(default_factory=list)

    def table(self, *header: str) -> Table:
        rows = [list(header)]
        self.parts.append(rows)
        return rows

    def say(self, sentence: str) -> None:
        self.parts.append(sentence)

    def headline(self, work: str, peer: str, leads: list[Ratio]) -> None:
        unfinished = sum(not finished(lead.bottom) for lead in leads)
        worst = least(leads) + (f"; {unfinished} not finished" if unfinished else "")
        self.headlines.append([f"{len(leads)} {work}", peer, geometric_mean(leads), worst])

    def markdown(self) -> str:
        return "\n\n".join(part if isinstance(part, str) else markdown_table(part) for part in self.parts)


def number(value: float, unit: str = "×") -> str:
    return (f"{value:,.0f}" if value >= 100 else f"{value:.3g}") + unit


def milliseconds(run: Record) -> str:
    return ("" if finished(run) else "> ") + number(run["seconds"] * 1000, "")


def megabytes(run: Record) -> str:
    return number(run["resident"] / 1e6, " MB") if finished(run) else "–"


def bound(run: Record) -> str:
    return f"{float(run['error_bound']):.1e}" if finished(run) else "–"


def form(run: Record) -> str:
    return str(run["representation"]) if finished(run) else "–"


def markdown_row(cells: list[str]) -> str:
    return "| " + " | ".join(html.escape(cell, quote=False).replace("|", "\\|") for cell in cells) + " |"


def markdown_table(rows: Table) -> str:
    return "\n".join([markdown_row(rows[0]), "|" + "---|" * len(rows[0]), *map(markdown_row, rows[1:])])
