"""Results go to standard output, and all else to standard error."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from proofs_checks.model.errors import InputError
from proofs_checks.model.storage import write_whole
from verified_clinch.files.json_text import chunks
from verified_clinch.jobs.result import Result, document_of, summary_of
from verified_clinch.report.words import printable

_QUIET_SECONDS = 3


def tell(words: str) -> None:
    print(printable(words), file=sys.stderr, flush=True)


def vet_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None] = ()) -> None:
    """Fail before the work, not after it, and never write over an input."""
    taken = {os.path.realpath(path) for path in inputs if path}
    for name in filter(None, outputs):
        if os.path.realpath(name) in taken:
            raise InputError(f"{name}: cannot be written: the command uses that file already")
        if Path(name).is_dir() or not Path(name).parent.is_dir():
            cause = "it is a folder" if Path(name).is_dir() else "its folder does not exist"
            raise InputError(f"{name}: cannot be written: {cause}")
        taken.add(os.path.realpath(name))


def deliver(result: Result, json: bool, html: str | None) -> int:
    if json:
        sys.stdout.writelines(chunks(document_of(result)))
    else:
        from verified_clinch.report.terminal import Terminal

        Terminal().result(summary_of(result), result.checks)
    if html:
        write_whole(html, result.to_html())
    return result.exit_code


@contextmanager
def progress(noun: str) -> Iterator[Callable[..., None]]:
    """A bar on a terminal. Elsewhere, a line now and then once the work has taken a while."""

    def words(done: int, total: int | None, more: str) -> str:
        return f"{done:,}{'' if total is None else f' of {total:,}'} {noun}{more}"

    if not sys.stderr.isatty():
        next_line, pause = time.monotonic() + _QUIET_SECONDS, _QUIET_SECONDS

        def log(done: int, total: int | None = None, more: str = "") -> None:
            nonlocal next_line, pause
            if time.monotonic() >= next_line:
                tell(words(done, total, more))
                pause = min(2 * pause, 60)
                next_line = time.monotonic() + pause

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
