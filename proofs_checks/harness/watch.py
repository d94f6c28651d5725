"""Watching a call for what would make it more than a function of its arguments."""

import gc
import math
import os
import sys
import time
from collections.abc import Callable
from types import CodeType, FrameType
from typing import Any

from proofs_checks.harness.user_code import is_users, place, users_line
from proofs_checks.model import polymatroid
from proofs_checks.symbolic.recorder import Recorder

_CHANCE = {"random", "_random", "secrets", "uuid"}
_OUTSIDE = {
    os.urandom: "randomness is used",
    os.getpid: "the process is looked at",
    open: "a file is opened",
    os.open: "a file is opened",
    input: "input is read",
    **dict.fromkeys(
        (time.time, time.time_ns, time.monotonic, time.monotonic_ns, time.perf_counter,
         time.perf_counter_ns, time.process_time, time.localtime, time.gmtime),
        "the time is read",
    ),
}  # fmt: skip
_OUTSIDE_MODULES = {"subprocess": "a program is run", "threading": "threads are used"}
_FINITENESS_TESTS = {math.isinf, math.isfinite, math.isnan}


class Watch:
    """Records each instruction of the user's code that runs, and any use of the outside world."""

    def __init__(self, recorder: Recorder | None = None) -> None:
        self.trail: list[tuple[CodeType, int]] = []
        self.impurity: str | None = None
        self._recorder = recorder
        self._pauses = 0

    def call(self, function: Callable[[], Any]) -> Any:
        tracer, profiler = sys.gettrace(), sys.getprofile()
        generator, collecting = _numpy_generator_state(), gc.isenabled()
        gc.disable()  # other code's finalisers would run in the middle, and pass for the user's
        sys._getframe().f_trace_opcodes = True  # Python 3.12 sends no opcodes unless asked first
        sys.settrace(self._enter)
        sys.setprofile(self._profile)
        try:
            return function()
        finally:
            sys.setprofile(profiler if callable(profiler) else None)
            sys.settrace(tracer)
            if collecting:
                gc.enable()
            if generator != _numpy_generator_state() and not self.impurity:
                self.impurity = f"{self._line_that_names('random')}: randomness is used"

    def parting(self, other: "Watch") -> str | None:
        """The last line that two calls ran alike, if they then went different ways."""
        if self.trail == other.trail:
            return None
        pairs = zip(self.trail, other.trail, strict=False)
        shared = next((k for k, (a, b) in enumerate(pairs) if a != b), None)
        shared = min(len(self.trail), len(other.trail)) if shared is None else shared
        return _line(*(self.trail or other.trail)[max(shared - 1, 0)])

    def _line_that_names(self, word: str) -> str:
        lines = [_line(*step) for step in self.trail] or ["the mechanism"]
        return next((line for line in lines if word in line.partition("`")[2]), lines[0])

    def _enter(self, frame: FrameType, event: str, arg: Any) -> Any:
        if self._pauses or not is_users(frame.f_code.co_filename):
            return None
        frame.f_trace_opcodes = True
        frame.f_trace = self._step
        return self._step

    def _step(self, frame: FrameType, event: str, arg: Any) -> Any:
        if event in ("opcode", "line"):
            self.trail.append((frame.f_code, frame.f_lasti))
        return self._step

    def _profile(self, frame: FrameType, event: str, arg: Any) -> None:
        # What an import or the supply does inside is not the mechanism's doing.
        code = frame.f_code
        aside = code.co_name == "_find_and_load" or code.co_filename == polymatroid.__file__
        if aside and event in ("call", "return"):
            self._pauses += 1 if event == "call" else -1
        elif self._pauses:
            return
        elif event == "call":
            module = frame.f_globals.get("__name__", "")
            self._note("randomness is used" if module in _CHANCE else _OUTSIDE_MODULES.get(module))
        elif event != "return" and is_users(frame.f_code.co_filename):
            owner = getattr(arg, "__self__", None)
            if type(owner) is type(math):
                if self._recorder and arg in _FINITENESS_TESTS:
                    self._recorder.testing_finiteness = event == "c_call"
                self._note(_OUTSIDE.get(arg))
            elif type(owner).__module__ in _CHANCE:
                self._note("randomness is used")
            elif arg.__qualname__ in ("datetime.now", "datetime.utcnow", "date.today"):
                self._note("the time is read")

    def _note(self, impurity: str | None) -> None:
        if impurity and not self.impurity:
            self.impurity = f"{users_line()}: {impurity}"


def _line(code: CodeType, offset: int) -> str:
    lines = (line for start, end, line in code.co_lines() if line and start <= offset < end)
    return place(code.co_filename, next(lines, code.co_firstlineno))


def _numpy_generator_state() -> object:
    """NumPy's global generator is compiled code, which shows only in the state that it leaves."""
    if (module := sys.modules.get("numpy.random")) is None:
        return None
    _, key, *rest = module.get_state()
    return key.tobytes(), rest
