"""Timing a command and its memory, and printing tables."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

SHARED = Path(__file__).parents[2] / "shared"
MOST_MEGABYTES = 8000
_UNDECIDED = 3


class Measured(NamedTuple):
    seconds: float
    megabytes: int
    output: str | None  # None if it was stopped at a cap
    cpu_seconds: float  # of the process and of the workers that it waited for

    @property
    def time(self) -> str:
        return duration(self.seconds) if self.output else f"stopped at {duration(self.seconds)}"

    @property
    def memory(self) -> str:
        return f"{self.megabytes:,} MB"


def duration(seconds: float) -> str:
    if seconds < 0.1:
        return f"{1000 * seconds:.0f} ms"
    return f"{seconds:.{2 if seconds < 1 else 1 if seconds < 100 else 0}f} s"


def _cpu_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def python(*arguments: object, cap: float = 180) -> Measured:
    """Run Python. Memory is the largest sum over it and its workers, sampled as it runs."""
    with tempfile.TemporaryFile("w+") as output:
        start, cpu_before, peak = time.perf_counter(), _cpu_of_children(), 0
        command = [sys.executable, *map(str, arguments)]
        process = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children()]
                peak = max(peak, sum(member.memory_info().rss for member in family) >> 20)
            if (spent := time.perf_counter() - start) > cap or peak > MOST_MEGABYTES:
                for worker in process.children(recursive=True):
                    with suppress(psutil.Error):
                        worker.kill()
                process.kill()
                process.wait()
                return Measured(spent, peak, None, _cpu_of_children() - cpu_before)
            time.sleep(min(0.005 + spent / 100, 0.25))
        seconds = time.perf_counter() - start
        if process.returncode not in (0, 1, _UNDECIDED):
            raise RuntimeError(f"{command} exited with {process.returncode}")
        output.seek(0)
        return Measured(seconds, peak, output.read(), _cpu_of_children() - cpu_before)


def clinch(*arguments: object, cap: float = 180) -> Measured:
    return python("-m", "verified_clinch", *arguments, cap=cap)


def table(headings: str, rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {headings} |\n" + "|---" * (headings.count("|") + 1) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
