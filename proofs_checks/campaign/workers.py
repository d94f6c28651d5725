"""Where pieces run: in this process, in local worker processes, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from contextlib import contextmanager, nullcontext, suppress
from itertools import count, islice
from typing import Any, Self, TypeVar

from proofs_checks.model.errors import InputError
from proofs_checks.symbolic.interrupts import stop_if_interrupted

_T = TypeVar("_T")
_ATTEMPTS = 3
_HEARTBEAT = 0.2


class StoppedError(Exception):
    """The work cannot go on. The message says why, as the reason for what is undecided."""


class _ThisProcess(Executor):
    def submit(self, fn: Callable[..., _T], /, *args: Any, **kwargs: Any) -> Future[_T]:
        future: Future[_T] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


class Workers:
    """An executor with a deadline, which does lost work again and leaves no process behind.

    A function that never returns can only be stopped by killing its process, so a timeout always
    means worker processes.
    """

    def __init__(
        self, jobs: int | None = None, scheduler: str | None = None, timeout: float | None = None
    ) -> None:
        if jobs is not None and jobs < 1:
            raise InputError(f"jobs must be at least 1, not {jobs}")
        if timeout is not None and not timeout > 0:
            raise InputError(f"the timeout must be above 0 seconds, not {timeout}")
        self._timeout, self._started = timeout, time.monotonic()
        self._client = _dask_client(scheduler) if scheduler else None
        self.in_process = not scheduler and jobs is None and timeout is None
        self.width = jobs or (max(sum(self._client.nthreads().values()), 1) if self._client else 1)
        self._executor = self._new_executor()
        self._calls: dict[Future[Any], tuple[Any, ...]] = {}

    def _new_executor(self) -> Any:
        if self._client:
            return self._client.get_executor(pure=False)
        if self.in_process:
            return _ThisProcess()
        from loky import ProcessPoolExecutor

        with _for_new_processes():
            return ProcessPoolExecutor(self.width, initializer=_serve, initargs=(os.getpid(),))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._client:
            self._executor.shutdown(wait=False)
            self._client.close()
        elif not self.in_process:
            self._executor.shutdown(kill_workers=True)

    @property
    def busy(self) -> int:
        return len(self._calls)

    def submit(
        self, tag: object, function: Callable[..., Any], *args: Any, attempt: int = 1
    ) -> None:
        with nullcontext() if self.in_process else _for_new_processes():
            try:
                future = self._executor.submit(function, *args)
            except BrokenExecutor:
                self._executor.shutdown(kill_workers=True)
                self._executor = self._new_executor()
                future = self._executor.submit(function, *args)
        self._calls[future] = (tag, function, args, attempt)

    def next_result(self) -> tuple[Any, Any]:
        """Wait for some call to end, and return its tag and its result."""
        while True:
            future = self._finished(self._calls)
            tag, function, args, attempt = self._calls.pop(future)
            try:
                return tag, future.result()
            except CancelledError as error:
                raise StoppedError("the cluster cancelled the work") from error
            except Exception as error:
                if type(error).__name__ == "KilledWorker":  # Dask has tried again already
                    attempt = _ATTEMPTS
                elif not isinstance(error, BrokenExecutor):
                    raise
                if attempt >= _ATTEMPTS:
                    raise StoppedError("workers died again and again on one piece") from error
                self.submit(tag, function, *args, attempt=attempt + 1)

    def call(self, function: Callable[..., _T], *args: Any) -> _T:
        """Run one call, and drop the results of any before it."""
        ticket = object()
        self.submit(ticket, function, *args)
        while (answer := self.next_result())[0] is not ticket:
            pass
        result: _T = answer[1]
        return result

    def in_order(
        self, function: Callable[..., _T], calls: Iterable[tuple[Any, ...]]
    ) -> Iterator[_T]:
        """Like `map`, but it reads only a few calls ahead, so that memory stays bounded."""
        waiting, early = enumerate(calls), dict[int, _T]()
        for turn in count():
            for number, arguments in islice(waiting, 2 * self.width - self.busy - len(early)):
                self.submit(number, function, *arguments)
            while turn not in early:
                if not self.busy:
                    return
                number, result = self.next_result()
                early[number] = result
            yield early.pop(turn)

    def _finished(self, futures: Collection[Future[Any]]) -> Future[Any]:
        while True:
            stop_if_interrupted()
            if self._timeout and time.monotonic() - self._started > self._timeout:
                raise StoppedError(f"the timeout of {self._timeout:g} s was reached")
            if done := wait(futures, _HEARTBEAT, FIRST_COMPLETED).done:
                return next(future for future in futures if future in done)


@contextmanager
def _for_new_processes() -> Iterator[None]:
    """A new Python must not import from the current folder, and all must order sets alike."""
    added = {"PYTHONSAFEPATH": "1", "PYTHONHASHSEED": "0"}
    added = {name: value for name, value in added.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]


def default_jobs() -> int:
    from loky import cpu_count

    return min(int(cpu_count()), 8)


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs the extra 'dask' of verified-clinch") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address!r}: {error}") from None


def _serve(parent: int) -> None:
    """Set up a worker: Ctrl-C is for its parent to handle, and it does not outlive that parent."""
    import psutil

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # a mechanism's output must not get into our results

    def follow_parent() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_HEARTBEAT)
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
