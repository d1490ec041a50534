"""The build backend: maturin's, after a check for the tools whose absence would otherwise end in a long log."""

import os
import shutil
from typing import Any

import maturin

os.environ.setdefault("MATURIN_NO_MISSING_BUILD_BACKEND_WARNING", "1")


def __getattr__(hook: str) -> Any:
    if hook.endswith(("_wheel", "_editable")):
        _check_tools()
    return getattr(maturin, hook)


def _check_tools() -> None:
    compiler = (os.environ.get("CC") or "cc").split()[0]
    tools = {"m4": "m4", "make": "make", compiler: f"a C compiler ({compiler})"}
    if missing := [name for program, name in tools.items() if shutil.which(program) is None]:
        raise SystemExit(
            f"Spinney compiles GMP, MPFR and MPC, and cannot find {' or '.join(missing)}.\n"
            "On Debian or Ubuntu, run: sudo apt-get install m4 make gcc libc6-dev"
        )
