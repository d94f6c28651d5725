"""A mechanism in any language: a command that reads a market and prints an outcome."""

import os
import re
import secrets
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, Self

from proofs_checks.checks.case import require_known_buyers
from proofs_checks.harness.mechanism import NO_DRAWS, MechanismError, Play, Player
from proofs_checks.harness.results import noise_in
from proofs_checks.model.errors import InputError, quoted
from proofs_checks.model.market import Market
from proofs_checks.model.money import Exact
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.quantities import exact_text
from proofs_checks.model.supply_view import Decision
from proofs_checks.symbolic.linear import Point
from verified_clinch.files.json_text import parsed
from verified_clinch.files.markets import market_text
from verified_clinch.files.outcomes import outcome_from
from verified_clinch.files.text import MAX_LINE, decoded

HANG_SECONDS = 10
_WINDOWS_PATH = re.compile(r"""(?:^|[\s"'=])(?:[A-Za-z]:|\.{1,2}|\\)\\\w""")
_FULL_FLOAT = re.compile(r"-?(?=[\d.]{16,})\d+\.\d+")
_MARKER = "VERIFIED_CLINCH_RUN"


class OutOfTimeError(MechanismError):
    """The overall timeout came first, which is no fault of the program's."""


class Program(Player):
    """Runs without a shell. Leaving the `with` block ends every process that it started."""

    def __init__(self, command: str | Sequence[str], timeout: float | None) -> None:
        try:
            self._arguments = _words(command) if isinstance(command, str) else [*map(str, command)]
        except ValueError as error:
            raise InputError(f"--program {quoted(command)}: {error}") from None
        if not self._arguments or not shutil.which(self._arguments[0]):
            raise InputError(
                f"--program: {quoted(''.join(self._arguments[:1]))} is not an executable program"
            )
        if timeout is not None and not timeout > 0:
            raise InputError(f"the timeout must be above 0 seconds, not {timeout}")
        self.name = shlex.join(self._arguments)
        self.gave_up = False
        self._patience = HANG_SECONDS if timeout is None else min(HANG_SECONDS, timeout / 2)
        self._deadline = float("inf") if timeout is None else time.monotonic() + timeout
        self._mark = secrets.token_hex(8)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """A child that left its process group is still known by the environment it inherited."""
        import psutil

        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get(_MARKER) == self._mark:
                    process.kill()

    def play(self, market: Market, draws: Point = NO_DRAWS) -> Play:
        if self.gave_up:
            raise OutOfTimeError("the time is up")
        with (
            tempfile.TemporaryFile() as given,
            tempfile.TemporaryFile() as out,
            tempfile.TemporaryFile() as err,
        ):
            given.write(market_text(market).replace("\n", "").encode() + b"\n")
            given.seek(0)
            status = self._run(given, out, err)
            if status:
                err.seek(max(_size(err) - 300, 0))
                last_words = " ".join(err.read().decode(errors="replace").split())
                how = f"exit code {status}" if status > 0 else f"signal {-status}"
                raise MechanismError(
                    f"the program crashed with {how}: {last_words or 'no message'}"
                )
            out.seek(0)
            printed = out.read(MAX_LINE)
        try:
            outcome = outcome_from(parsed(decoded(printed)))
            require_known_buyers(market, outcome)
        except InputError as error:
            sample = quoted(printed.decode(errors="replace").strip())
            raise MechanismError(f"the program's output {sample} is no outcome: {error}") from None
        return Play(outcome, _noise(market, outcome))

    def _run(self, given: IO[bytes], out: IO[bytes], err: IO[bytes]) -> int:
        environment = {**os.environ, _MARKER: self._mark}
        try:
            process = subprocess.Popen(
                self._arguments,
                stdin=given,
                stdout=out,
                stderr=err,
                env=environment,
                start_new_session=True,
            )
        except OSError as error:
            raise InputError(
                f"--program: {self.name} cannot be started: {error.strerror}"
            ) from None
        started = time.monotonic()
        try:
            while process.poll() is None:
                time.sleep(0.001)
                if _size(out) + _size(err) > MAX_LINE:
                    raise MechanismError(f"the program printed more than {MAX_LINE >> 20} MB")
                if time.monotonic() - started > self._patience:
                    self.gave_up = True
                    raise MechanismError(f"the program hung: no answer within {self._patience:g} s")
                if time.monotonic() > self._deadline:
                    self.gave_up = True
                    raise OutOfTimeError("the timeout was reached")
            return process.returncode
        finally:
            with suppress(OSError, AttributeError):  # the group is gone, or this is Windows
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()


def _noise(market: Market, outcome: Outcome) -> Exact:
    """A decimal with all the digits that a float holds has been rounded."""
    payments = list(outcome.payments.values())
    if not any(_FULL_FLOAT.fullmatch(exact_text(paid)) for paid in payments):
        return 0
    decision = Decision(list(outcome.allocation.values()), payments)
    return noise_in(decision, [buyer.bid for buyer in market.buyers])


def _words(command: str) -> list[str]:
    """As a shell would split it, except that a backslash in a Windows path stays."""
    if os.name != "nt" and not _WINDOWS_PATH.search(command):
        return shlex.split(command)
    splitter = shlex.shlex(command, posix=True)
    splitter.whitespace_split, splitter.commenters, splitter.escape = True, "", ""
    return list(splitter)


def _size(file: IO[bytes]) -> int:
    return os.fstat(file.fileno()).st_size
