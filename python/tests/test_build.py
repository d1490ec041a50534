"""The build backend names a missing tool."""

import runpy
import sys
from pathlib import Path
from types import ModuleType

import pytest


def test_missing_tools_are_named(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    monkeypatch.setitem(sys.modules, "maturin", ModuleType("maturin"))
    monkeypatch.setenv("PATH", str(tmp_path))
    backend = runpy.run_path("python/backend/spinney_build.py")
    with pytest.raises(SystemExit, match="cannot find m4 or make or a C compiler"):
        backend["__getattr__"]("build_wheel")
