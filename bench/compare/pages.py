"""Writes a section's findings into docs/performance.md and the README, and leaves the other sections' alone."""

import re
from pathlib import Path

from .measure import require
from .report import Findings, markdown_row, markdown_table

PAGE, README = "docs/performance.md", "README.md"
HEADLINE_HEADER = ["Work", "Against", "Lead, geometric mean", "Lead, worst case"]


def block(page: str, name: str) -> re.Match[str]:
    found = list(re.finditer(f"(?<=<!-- begin {name} -->).*?(?=<!-- end {name} -->)", page, re.DOTALL))
    require(len(found) == 1, f"the page needs exactly one `<!-- begin {name} -->`, with its end")
    return found[0]


def replace_block(page: str, name: str, text: str) -> str:
    old = block(page, name)
    return f"{page[: old.start()]}\n\n{text}\n\n{page[old.end() :]}"


def anchor(page: str, section: str) -> str:
    """The link to the heading above a section's block."""
    heading = re.findall(r"^#+ (.*)", page[: block(page, section).start()], re.MULTILINE)[-1]
    return "#" + re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def headlines(page: str, sections: list[str], section: str, findings: Findings) -> str:
    """The table of headlines with this section's rows replaced. A row's link says whose it is."""
    old = block(page, "headlines")[0].splitlines()
    lines = [markdown_table([HEADLINE_HEADER])]
    for name in sections:
        link = f"({anchor(page, name)})"
        if name == section:
            lines += [markdown_row([f"[{work}]{link}", *rest]) for work, *rest in findings.headlines]
        else:
            lines += [line for line in old if link in line]
    return "\n".join(lines)


def machines(page: str, sections: list[str], section: str, machine: str) -> str:
    """A line for each machine, with the sections that were last measured on it."""
    old = re.findall(r"^- (`.*`): (.*)", block(page, "machines")[0], re.MULTILINE)
    where = {name.strip("`"): text for names, text in old for name in names.split(", ")} | {section: machine}
    groups: dict[str, list[str]] = {}
    for name in sections:
        if name in where:
            groups.setdefault(where[name], []).append(f"`{name}`")
    return "\n".join(f"- {', '.join(names)}: {text}" for text, names in groups.items())


def publish(root: Path, sections: list[str], section: str, findings: Findings, machine: str) -> None:
    page = replace_block((root / PAGE).read_text(), section, findings.markdown())
    page = replace_block(page, "machines", machines(page, sections, section, machine))
    table = headlines(page, sections, section, findings)
    readme = replace_block((root / README).read_text(), "headlines", table.replace("](#", f"]({PAGE}#"))
    (root / PAGE).write_text(replace_block(page, "headlines", table))
    (root / README).write_text(readme)
