"""Making Ctrl-C stick.

Python raises it wherever it happens to be, which may be a finaliser, a call into Z3 or a user's
`except`, all of which lose it. So it is also remembered, and raised again before any question.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_pending: list[KeyboardInterrupt] = []


def stop_if_interrupted() -> None:
    if _pending and threading.current_thread() is threading.main_thread():
        raise _pending[0]


@contextmanager
def interruptible() -> Iterator[None]:
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def remember(number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except KeyboardInterrupt as interrupt:
            _pending.append(interrupt)
            raise

    signal.signal(signal.SIGINT, remember)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if _pending:
            first = _pending[0]
            _pending.clear()
            raise first from None
