"""Results go to standard output, and all else to standard error."""

import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from stat import S_ISREG
from typing import TextIO

from proofs_checks.model.errors import InputError
from proofs_checks.model.printable import printable
from proofs_checks.model.storage import write_whole
from verified_clinch.files.json_text import chunks
from verified_clinch.files.text import composed
from verified_clinch.jobs.result import Result, document_of, summary_of

_QUIET_SECONDS = 3


def tell(words: str) -> None:
    """A note that cannot be delivered must not cost the result."""
    try:
        if sys.stderr:
            print(printable(words), file=sys.stderr, flush=True)
    except OSError:
        silence(sys.stderr)


def silence(stream: TextIO) -> None:
    """Let go of a stream that has failed, or else Python would try it again as it exits."""
    with suppress(OSError, ValueError), Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def vet_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None] = ()) -> None:
    """Fail before the work, not after it, and never write over an input."""
    taken = [mark for path in inputs if path for mark in _marks(path)]
    for name in filter(None, outputs):
        # Two new files whose names differ only in case may turn out to be one.
        marks = [*_marks(name), ("new", composed(os.path.realpath(name)).casefold())]
        used = any(mark in taken for mark in marks)
        if cause := "the command uses that file already" if used else _hindrance(Path(name)):
            raise InputError(f"{name}: cannot be written: {cause}")
        taken += marks


def _marks(path: str) -> list[object]:
    """What tells a file from others. Its name is not enough where the system ignores case."""
    with suppress(OSError, ValueError):
        found = os.fstat(0) if path == "-" else Path(path).stat()
        if S_ISREG(found.st_mode) and found.st_ino:
            return [(found.st_dev, found.st_ino)]
    return [os.path.normcase(os.path.realpath(path))]


def _hindrance(path: Path) -> str | None:
    try:
        if path.is_dir() or not path.parent.is_dir():
            return "it is a folder" if path.is_dir() else "its folder does not exist"
        if path.is_file() or not path.exists():  # a device or a pipe is written in place
            tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()
    except OSError as error:
        return f"its folder takes no new file ({error.strerror})"
    return None


def deliver(
    result: Result, json: bool, html: str | None, save: Callable[[], None] = lambda: None
) -> int:
    """Print a result, and write its page and whatever `save` writes."""

    def write_files() -> None:
        save()
        if html:
            write_whole(html, result.to_html())

    try:
        if json:
            sys.stdout.writelines(chunks(document_of(result)))
        else:
            from verified_clinch.report.terminal import Terminal

            Terminal().result(summary_of(result), result.checks)
    except OSError:  # a reader who has left does not cancel the files
        write_files()
        raise
    write_files()
    return result.exit_code


@contextmanager
def progress(noun: str) -> Iterator[Callable[..., None]]:
    """A bar on a terminal. Elsewhere, a line now and then once the work has taken a while."""

    def words(done: int, total: int | None, more: str) -> str:
        return f"{done:,}{'' if total is None else f' of {total:,}'} {noun}{more}"

    if not (sys.stderr and sys.stderr.isatty()):
        latest: tuple[int, int | None, str] = (0, None, "")

        def log(done: int, total: int | None = None, more: str = "") -> None:
            nonlocal latest
            latest = done, total, more

        with _now_and_then(lambda: words(*latest)):
            yield log
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = BarColumn(), "{task.description}", TimeElapsedColumn()
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(words(0, None, ""), total=None)

        def draw(done: int, total: int | None = None, more: str = "") -> None:
            bar.update(task, completed=done, total=total, description=words(done, total, more))

        yield draw


@contextmanager
def _now_and_then(news: Callable[[], str]) -> Iterator[None]:
    """By the clock, since a job that is stuck, or has no workers yet, never calls back."""
    finished = threading.Event()

    def report() -> None:
        pause = waited = _QUIET_SECONDS
        while not finished.wait(pause):
            tell(f"{news()} after {waited:,.0f} s")
            pause = min(2 * pause, 60)
            waited += pause

    (timer := threading.Thread(target=report, daemon=True)).start()
    try:
        yield
    finally:
        finished.set()
        timer.join()
