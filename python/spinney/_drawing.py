"""Draws a diagram as SVG, with a row for each variable and the leaves in the last row."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

ROW_HEIGHT, NODE_HEIGHT, CHARACTER_WIDTH, GAP = 60, 26, 8, 16


def svg(leaves: list[str], nodes: list[tuple[int, int, int]], names: Sequence[str] | None) -> str:
    """Each node is its variable and its two children, which are numbered with the leaves first."""
    labels = leaves + [f"x{variable}" if names is None else names[variable] for variable, _, _ in nodes]
    # XML has no way to write control characters.
    labels = ["".join(letter if letter.isprintable() else "\ufffd" for letter in label) for label in labels]
    widths = [CHARACTER_WIDTH * len(label) + GAP for label in labels]
    members: dict[int, list[int]] = {}
    for place, (variable, _, _) in enumerate(nodes, len(leaves)):
        members.setdefault(variable, []).append(place)
    rows = [members[variable] for variable in sorted(members)] + [list(range(len(leaves)))]
    width = max(len(row) * (max(widths[place] for place in row) + GAP) for row in rows) + 4 * GAP
    centres = {
        place: (round(width * (column + 0.5) / len(row)), ROW_HEIGHT * depth + ROW_HEIGHT // 2)
        for depth, row in enumerate(rows)
        for column, place in enumerate(row)
    }

    root = Element(
        "svg", xmlns="http://www.w3.org/2000/svg", width=str(width), height=str(ROW_HEIGHT * len(rows))
    )

    def add(tag: str, **attributes: object) -> Element:
        return SubElement(
            root, tag, {name.replace("_", "-"): str(value) for name, value in attributes.items()}
        )

    add("rect", width="100%", height="100%", fill="white")
    for place, (_, low, high) in enumerate(nodes, len(leaves)):
        for child, dashes, side in ((low, "4 3", -1), (high, "none", 1)):
            (x, y), (to_x, to_y) = centres[place], centres[child]
            # An edge that skips rows bends, so that it does not hide behind their nodes.
            bend = side * 4 * GAP if to_y - y > ROW_HEIGHT else 0
            path = f"M{x} {y}Q{(x + to_x) // 2 + bend} {(y + to_y) // 2} {to_x} {to_y - NODE_HEIGHT // 2}"
            add("path", d=path, fill="none", stroke="black", stroke_dasharray=dashes)
    for place, (x, y) in centres.items():
        box = {
            "x": x - widths[place] // 2,
            "y": y - NODE_HEIGHT // 2,
            "width": widths[place],
            "height": NODE_HEIGHT,
        }
        add("rect", **box, rx=0 if place < len(leaves) else NODE_HEIGHT // 2, fill="white", stroke="black")
        add("text", x=x, y=y + 4, text_anchor="middle", font_family="monospace", font_size=13).text = labels[
            place
        ]
    return tostring(root, encoding="unicode")
