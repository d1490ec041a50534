"""Draws a diagram as SVG, with a row for each variable and the leaves in the last row."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from xml.etree.ElementTree import Element, SubElement, tostring

ROW_HEIGHT, NODE_HEIGHT, CHARACTER_WIDTH, GAP = 60, 26, 8, 16

# A row, and the node that is in it. An edge also takes a slot, under its child's number, in each row that it skips.
Slot = tuple[int, int]


def svg(leaves: list[str], nodes: list[tuple[int, int, int]], names: Sequence[str] | None) -> str:
    """Each node is its variable and its two children, which are numbered with the leaves first."""
    labels = leaves + [f"x{variable}" if names is None else names[variable] for variable, _, _ in nodes]
    # XML has no way to write control characters.
    labels = ["".join(letter if letter.isprintable() else "\ufffd" for letter in label) for label in labels]
    widths = [CHARACTER_WIDTH * len(label) + GAP for label in labels]
    variables = {variable: row for row, variable in enumerate(sorted({node[0] for node in nodes}))}
    rows = [len(variables)] * len(leaves) + [variables[variable] for variable, _, _ in nodes]
    edges = [
        (dashes, [(rows[parent], parent), *((row + 1, child) for row in range(rows[parent], rows[child]))])
        for parent, (_, *children) in enumerate(nodes, len(leaves))
        for dashes, child in zip(("4 3", "none"), children, strict=True)
    ]
    shares = _arrange([route for _, route in edges])
    width = round((max(widths) + GAP) / (2 * min(shares.values())))
    centres = {
        slot: (round(width * share), ROW_HEIGHT * slot[0] + ROW_HEIGHT // 2) for slot, share in shares.items()
    }

    height, half = ROW_HEIGHT * (len(variables) + 1), NODE_HEIGHT // 2
    root = Element("svg", xmlns="http://www.w3.org/2000/svg", width=str(width), height=str(height))

    def add(tag: str, **attributes: object) -> Element:
        return SubElement(
            root, tag, {name.replace("_", "-"): str(value) for name, value in attributes.items()}
        )

    add("rect", width="100%", height="100%", fill="white")
    for dashes, route in edges:
        points = " ".join(f"{x},{y - half} {x},{y + half}" for x, y in map(centres.__getitem__, route))
        add("polyline", points=points, fill="none", stroke="black", stroke_dasharray=dashes)
    for place, label in enumerate(labels):
        x, y = centres[rows[place], place]
        box = {"x": x - widths[place] // 2, "y": y - half, "width": widths[place], "height": NODE_HEIGHT}
        add("rect", **box, rx=0 if place < len(leaves) else half, fill="white", stroke="black")
        add("text", x=x, y=y + 4, text_anchor="middle", font_family="monospace", font_size=13).text = label
    return tostring(root, encoding="unicode")


def _arrange(routes: list[list[Slot]]) -> dict[Slot, float]:
    """How far across the drawing each slot lies. A row is sorted by what leads to it, so that few edges cross."""
    sources: dict[int, dict[Slot, list[Slot]]] = defaultdict(lambda: defaultdict(list))
    for route in routes:
        for upper, lower in pairwise(route):
            sources[lower[0]][lower].append(upper)
    # The root is the last node, or else the only leaf.
    shares = {routes[-1][0] if routes else (0, 0): 0.5}
    for _, row in sorted(sources.items()):
        pulls = {slot: fmean(shares[upper] for upper in uppers) for slot, uppers in row.items()}
        shares |= {
            slot: (column + 0.5) / len(row) for column, slot in enumerate(sorted(row, key=pulls.__getitem__))
        }
    return shares
