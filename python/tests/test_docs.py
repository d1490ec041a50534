"""The Python code in the documentation runs, and each public name is documented."""

import inspect
import re
from pathlib import Path

import pytest

import spinney
import spinney.qiskit

ROOT = Path(__file__).resolve().parents[2]
PAGES = [page for page in ("README.md", "docs/python.md", "docs/tutorial.md") if (ROOT / page).exists()]


@pytest.mark.parametrize("page", PAGES)
def test_the_code_of_a_page_runs(page: str) -> None:
    text = (ROOT / page).read_text()
    blocks = list(re.finditer(r"^```python\n(.*?)^```$", text, re.MULTILINE | re.DOTALL))
    assert blocks
    namespace = {"__name__": "__main__"}
    for block in blocks:
        # The blank lines make a traceback show the page's own line numbers.
        code = "\n" * text.count("\n", 0, block.start(1)) + block[1]
        exec(compile(code, page, "exec"), namespace)  # noqa: S102


def test_every_public_name_has_a_docstring() -> None:
    for module in (spinney, spinney.qiskit):
        for item in (getattr(module, name) for name in module.__all__ if name != "__version__"):
            assert item.__doc__, item
            for name, member in vars(item).items():
                if not name.startswith("_") and (
                    inspect.isfunction(member) or isinstance(member, property | staticmethod)
                ):
                    assert member.__doc__, f"{item.__name__}.{name}"
