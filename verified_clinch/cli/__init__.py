"""The `clinch` command. Each subcommand imports what it needs only when it runs."""

import errno
import gc
import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from proofs_checks.model.errors import InputError
from verified_clinch.cli import audit, deviate, examples, prove, recheck, run
from verified_clinch.cli.groups import spelt_out

_INTERNAL_ERROR = 70  # an uncaught exception would exit with 1, which means "violated"
_CLOSED_PIPE = 141
_CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EROFS, errno.EBADF)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit codes: 0 all claims hold, 1 one is violated, 2 bad input, 3 one is undecided.",
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("verified-clinch", version("verified-clinch"))
        raise typer.Exit


@app.callback()
def _clinch(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Run, prove and audit auctions in which buyers have budgets, in exact arithmetic."""


def _after_failed_output(error: OSError) -> int:
    from verified_clinch.cli.output import silence, tell

    if not isinstance(error, BrokenPipeError) and error.errno not in _CANNOT_WRITE:
        traceback.print_exception(error)
        return _INTERNAL_ERROR
    silence(sys.stdout)
    if isinstance(error, BrokenPipeError):
        return _CLOSED_PIPE
    tell(f"error: the output cannot be written: {error.strerror}")
    return 2


def _guarded(command: Callable[..., int]) -> Callable[..., None]:
    @wraps(command)
    def guarded(**options: Any) -> None:
        from verified_clinch.cli.output import tell

        warnings.showwarning = lambda message, *_, **__: tell(f"note: {message}")
        try:
            code = command(**options)
            sys.stdout.flush()
        except InputError as error:
            tell(f"error: {error}")
            code = 2
        except KeyboardInterrupt as stop:
            tell("Interrupted; nothing is decided.")
            code = 128 + (signal.SIGTERM if stop.args else signal.SIGINT)
        except OSError as error:
            code = _after_failed_output(error)
        except Exception:
            traceback.print_exc()
            code = _INTERNAL_ERROR
        raise typer.Exit(code)

    return guarded


for _command in (
    run.run,
    audit.audit,
    deviate.deviate,
    prove.prove,
    prove.search,
    recheck.recheck,
    examples.examples,
):
    app.command()(_guarded(spelt_out(_command)))


def _terminate(*_: object) -> None:
    """Leave as on Ctrl-C, so that workers and programs are ended, and drafts are removed."""
    raise KeyboardInterrupt("terminated")


def main() -> None:
    gc.set_threshold(100_000)  # at the default, a large market is swept for cycles again and again
    signal.signal(signal.SIGTERM, _terminate)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    if sys.stdout is None:
        sys.exit(_CLOSED_PIPE)
    try:
        app(prog_name="clinch")
    except OSError as error:  # in printing the help
        sys.exit(_after_failed_output(error))
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):  # Typer, too, exits with 1 then
            sys.exit(_CLOSED_PIPE)
        raise
