"""Runs contestants in processes of their own, in turns, under time and memory caps."""

import json
import multiprocessing
import os
import resource
import signal
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
TARGET = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
BUILT = ROOT / os.environ.get("SPINNEY_BUILT", TARGET / "release")
MEMORY = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
CAP_SECONDS = 30.0
# A contestant is run again until it has used this long.
REPEAT_SECONDS = 2.0
# What a Python peer may take, beyond its cap, to read its input and report.
UNTIMED_SECONDS = 120.0
# Spinney met a limit, or could not certify the accuracy.
NO_ANSWER_STATUSES = (3, 4)

Record = dict[str, Any]
# One run, given its cap in seconds.
Contestant = Callable[[float], Record]


class BenchmarkError(Exception):
    """A contestant failed, or two of them disagree."""


@dataclass(frozen=True)
class Setup:
    circuits: Path | None
    models: Path | None
    threads: list[int]
    quick: bool

    @property
    def folder(self) -> Path:
        return TARGET / ("bench-quick" if self.quick else "bench")

    def size(self, full: int, quick: int) -> int:
        return quick if self.quick else full

    def race(
        self, *contestants: Contestant, cap: float = CAP_SECONDS, turns: int = 5, best_rival: bool = False
    ) -> list[Record]:
        """The best run of each, out of at most `turns`.

        With `best_rival`, only the fastest after the first contestant matters, so each of those is stopped
        once it is clearly slower than another.
        """
        runs: list[list[Record]] = [[] for _ in contestants]
        for _ in range(self.size(turns, 1)):
            for index, (contestant, own) in enumerate(zip(contestants, runs, strict=True)):
                if not all(map(finished, own)) or sum(run["wall"] for run in own) > REPEAT_SECONDS:
                    continue
                caps = [cap]
                if best_rival and index > 0:
                    caps += [1.1 * run["wall"] + 0.5 for rival in runs[1:] for run in rival if finished(run)]
                start = time.monotonic()
                own.append(contestant(min(caps)) | {"wall": time.monotonic() - start})
        return [fastest(own) for own in runs]


def finished(run: Record) -> bool:
    return "capped" not in run


def capped(cap: float) -> Record:
    """A run that gave no answer counts as its cap, however soon it gave up."""
    return {"seconds": cap, "capped": True}


def fastest(runs: list[Record]) -> Record:
    return min(runs, key=lambda run: (not finished(run), run["seconds"]))


def require(condition: bool, message: str) -> None:
    if not condition:
        raise BenchmarkError(message)


def program(name: str, *arguments: object) -> Contestant:
    """A built program that prints JSON. Its peak resident bytes are added to that."""
    # A direct child would inherit this process's peak, so a small parent has to read it.
    path = BUILT / name if name == "spinney" else BUILT / "examples" / name
    command = ["time", "-f", "%M", str(path), *map(str, arguments)]

    def run(cap: float) -> Record:
        pipe = subprocess.PIPE
        child = subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, start_new_session=True)
        try:
            output, errors = child.communicate(timeout=cap)
        except subprocess.TimeoutExpired:
            return capped(cap)
        finally:
            if child.poll() is None:
                os.killpg(child.pid, signal.SIGKILL)
                child.communicate()
        if child.returncode in NO_ANSWER_STATUSES:
            return capped(cap)
        require(child.returncode == 0, f"{' '.join(command[3:])} failed:\n{errors}")
        return {**json.loads(output), "resident": int(errors.split()[-1]) * 1024}

    return run


@contextmanager
def stopwatch(cap: float) -> Iterator[Record]:
    """Times a block of a forked peer. At the cap an alarm ends the process, even inside native code."""
    run: Record = {}
    signal.setitimer(signal.ITIMER_REAL, cap)
    start = time.perf_counter()
    yield run
    run["seconds"] = time.perf_counter() - start
    signal.setitimer(signal.ITIMER_REAL, 0)


def forked(function: Callable[..., Record], *arguments: object) -> Contestant:
    """A Python peer, which gets its cap and then `arguments`. Forking spares each run the imports."""

    def run(cap: float) -> Record:
        context = multiprocessing.get_context("fork")
        receiver, sender = context.Pipe(duplex=False)

        def work() -> None:
            resource.setrlimit(resource.RLIMIT_DATA, (MEMORY * 3 // 4, MEMORY * 3 // 4))
            sender.send(function(cap, *arguments))

        child = context.Process(target=work)
        child.start()
        sender.close()
        try:
            require(receiver.poll(cap + UNTIMED_SECONDS), f"{function.__name__}{arguments} hangs")
            return dict(receiver.recv())
        except EOFError:
            child.join()
            require(child.exitcode == -signal.SIGALRM, f"{function.__name__}{arguments} failed")
            return capped(cap)
        finally:
            child.kill()
            child.join()

    return run
