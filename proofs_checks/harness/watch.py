"""Calling a user's function under watch: as its twin, and held to the list of what is allowed."""

import decimal
import gc
import io
import logging
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import lru_cache
from types import BuiltinFunctionType, CodeType, FrameType, FunctionType, MethodType, ModuleType
from typing import Any

from proofs_checks.harness import allowed, hooks
from proofs_checks.harness.instrument import BRANCHES, is_twin, twin_of
from proofs_checks.harness.stage import CURRENT, Stage, Trait, is_stand_in, on_stage, posed_type
from proofs_checks.harness.stand_ins import stand_in
from proofs_checks.harness.stand_ins.for_builtins import Sink
from proofs_checks.harness.state import Picture
from proofs_checks.harness.user_code import (
    definition_of,
    file_of,
    is_installed,
    is_ours,
    is_users,
    place,
    within_the_call,
)
from proofs_checks.model import polymatroid

ONE_AT_A_TIME = threading.RLock()  # a call swaps code that other threads of a worker may share
_INERT = {int, bool, float, str, type(None)}

_LOG_SETTINGS = {"level", "getEffectiveLevel", "isEnabledFor"}
_INERT_OUTSIDE = {*_INERT, list, tuple, dict}


def _is_a_containers_method(thing: Any) -> bool:
    """These are most of all calls, and need no look."""
    own = type(thing) is BuiltinFunctionType and type(thing.__self__) in (list, dict, set, tuple)
    return own and thing.__name__ != "sort"


@lru_cache(maxsize=4096)
def _twin(code: CodeType, filename: str, containers: bool) -> CodeType:
    """Equal code in another file is another entry."""
    return twin_of(code, hooks.HOOKS, containers)


@contextmanager
def _untraced() -> Iterator[None]:
    """For our own work in the middle of a call."""
    tracer = sys.gettrace()
    sys.settrace(None)
    try:
        yield
    finally:
        sys.settrace(tracer)


def _needs_a_twin(code: CodeType, namespace: dict[str, Any]) -> bool:
    module = namespace.get("__name__") or ""
    generated = code.co_qualname.startswith("__create_fn__") or module.startswith("namedtuple_")
    users = is_users(code.co_filename) and allowed.library_named(module) not in allowed.GATED
    return users and not generated and not is_twin(code)


def _is_aside(frame: FrameType) -> bool:
    """What an import, a logger or the supply does inside is not the mechanism's doing."""
    if (
        frame.f_code.co_name == "<module>"
        and frame.f_back
        and not is_users(frame.f_back.f_code.co_filename)
    ):
        return True  # as where `dataclass` writes a class's methods
    return any(
        outer.f_code.co_name == "_find_and_load"
        or outer.f_code.co_filename in (polymatroid.__file__, logging.__file__)
        for outer, _ in within_the_call(traceback.walk_stack(frame))
    )


class Watch:
    """`folder` is where the function's own imports are found."""

    def __init__(self, function: Callable[..., Any], folder: str | None = None) -> None:
        self.function, self._folder = function, folder
        self._home = (getattr(function, "__module__", None) or "").partition(".")[0]
        self.roots: list[object] = [function]  # and the user's modules that it imports as it runs
        picture = self.picture()
        self._functions = dict.fromkeys(picture.functions)
        self.may_draw = picture.may_draw
        self._swapped: dict[FunctionType, tuple[CodeType, CodeType]] = {}
        self._strangers: list[CodeType] = []  # ran in this call, but not as twins
        self._harmless: dict[int, CodeType] = {}
        self._vetted: dict[int, tuple[object, str | None]] = {}
        self._substitutes: dict[tuple[int, bool, bool], tuple[object, Any]] = {}
        self._callable_as_it_is: dict[int, CodeType] = {}
        self._twins: dict[tuple[FunctionType, bool], tuple[CodeType, CodeType | None]] = {}

    def picture(self, streams: bool = True) -> Picture:
        with ONE_AT_A_TIME:
            return Picture(self.roots, self._home, streams=streams)

    def untouched(self, *arguments: Any) -> Any:
        with self._quietly():
            return self._enter_mechanism(arguments)

    def call(
        self, stage: Stage, arguments: Callable[[], tuple[Any, ...]], read: Callable[[Any], Any]
    ) -> Any:
        """`arguments` and `read` run on the stage too, as amounts exist only there."""
        tracer, collecting, outer = sys.gettrace(), gc.isenabled(), CURRENT.stage
        with self._quietly():
            self._strangers.clear()
            gc.disable()  # other code's finalisers would run in the middle, and pass for the user's
            CURRENT.stage = stage
            try:
                for function in self._functions:
                    self._swap(function, stage)
                if objection := self._objection_within(self.function):
                    stage.objection = f"{definition_of(self.function)}: {objection}"
                given, function = arguments(), self.substitute(self.function)
                sys.settrace(self._trace)
                return self._enter_mechanism(given, function, read)
            finally:
                sys.settrace(tracer)
                CURRENT.stage = outer
                self._swap_back()
                if collecting:
                    gc.enable()

    def _enter_mechanism(
        self, arguments: tuple[Any, ...], function: Any = None, read: Any = None
    ) -> Any:
        result = (function or self.function)(*arguments)
        return read(result) if read else result

    def meet_the_strangers(self) -> bool:
        """Whether code ran unwatched in the last call. If so, it is watched from now on."""
        for thing in gc.get_referrers(*self._strangers) if self._strangers else ():
            if isinstance(thing, FunctionType):
                self._functions[thing] = None
        return bool(self._strangers)

    def parting(self, first: list[int], second: list[int]) -> str:
        """The line at which two calls went different ways."""
        if first == second:
            return definition_of(self.function)
        shared = next(
            (k for k, pair in enumerate(zip(first, second, strict=False)) if pair[0] != pair[1]),
            min(len(first), len(second)),
        )
        ways = [BRANCHES[trail[shared]] for trail in (first, second) if shared < len(trail)]
        return place(*min(ways, key=lambda way: (is_installed(way[0]), way[1])))

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        with ONE_AT_A_TIME, redirect_stdout(io.StringIO()), decimal.localcontext():
            handle, thread = logging.Logger.handle, threading.get_ident()
            search, writing = list(sys.path), sys.dont_write_bytecode
            show = warnings.showwarning

            def unless_ours(real: Callable[..., None]) -> Callable[..., None]:
                return lambda *a, **k: None if threading.get_ident() == thread else real(*a, **k)

            try:
                logging.Logger.handle = unless_ours(handle)  # type: ignore[method-assign]
                warnings.showwarning = unless_ours(show)
                sys.path[:0] = [self._folder] if self._folder else []
                sys.dont_write_bytecode = True
                yield
            finally:
                logging.Logger.handle = handle  # type: ignore[method-assign]
                warnings.showwarning = show
                sys.path[:], sys.dont_write_bytecode = search, writing

    def _swap(self, function: FunctionType, stage: Stage) -> None:
        code, key = function.__code__, (function, stage.containers)
        if function in self._swapped or id(code) in self._harmless:
            return
        known, twin = self._twins.get(key, (None, None))
        if known is not code:
            if not _needs_a_twin(code, function.__globals__):
                self._harmless[id(code)] = code
                return
            if stage.objection and is_installed(code.co_filename):
                return  # the call counts for nothing, and a library may have thousands more
            with _untraced():
                twin = _twin(code, code.co_filename, stage.containers)
            self._twins[key] = code, twin
        assert twin
        if is_installed(code.co_filename) and function.__module__.partition(".")[0] != self._home:
            stage.traits.add(Trait.UNRECORDED)
        self._swapped[function], function.__code__ = (code, twin), twin

    def _swap_back(self) -> None:
        for function, (code, twin) in self._swapped.items():
            if function.__code__ is twin:
                function.__code__ = code
        self._swapped.clear()

    def _trace(self, frame: FrameType, event: str, arg: object) -> None:
        """Sees each Python function that starts, also where no call was written."""
        if id(code := frame.f_code) in self._harmless:
            return
        library = allowed.library_named(frame.f_globals.get("__name__"))
        if _needs_a_twin(code, frame.f_globals):
            lost = on_stage().objection and is_installed(code.co_filename)
            if not lost and not _is_aside(frame):
                self._strangers.append(code)
        elif is_users(code.co_filename) or is_ours(code.co_filename) or library in allowed.PURE:
            self._harmless[id(code)] = code
        elif (
            (caller := frame.f_back)
            and library != "importlib"
            and (is_twin(caller.f_code) or caller.f_code.co_filename == hooks.__file__)
            and not _is_aside(frame)
        ):
            on_stage().object_to(allowed.objection_to(library, code.co_qualname.partition(".")[0]))

    # What the hooks ask.

    def named(self, value: Any) -> Any:
        """A global, which was there before the call, and may hold anything."""
        if type(value) in _INERT:
            return value
        if objection := self._objection_within(value):
            on_stage().object_to(objection)
        return self._as_a_value(value)

    def attribute(self, value: Any, owner: Any, name: str) -> Any:
        if type(owner) is not ModuleType and not issubclass(type(owner), ModuleType):
            if name in _LOG_SETTINGS and isinstance(owner, logging.Logger):
                on_stage().traits.add(Trait.UNRECORDED)
            if (
                type(value) in _INERT_OUTSIDE
                or _is_a_containers_method(value)
                or is_stand_in(value)
            ):
                return value
            if name == "__class__":
                return posed_type(owner)
            if (
                type(value) is MethodType
                and id(getattr(value, "__code__", 0)) in self._callable_as_it_is
            ):
                return value
            if objection := allowed.objection_to_using(value):
                on_stage().object_to(objection)
            return self._as_a_value(value)
        stage = on_stage()
        if owner is sys and name in ("stdout", "stderr"):
            return Sink()
        if not callable(value) and not isinstance(value, ModuleType):
            if objection := allowed.objection_to_reading(owner, name, value):
                stage.object_to(objection)
            if is_installed(vars(owner).get("__file__") or "") and allowed.library_named(
                owner.__name__
            ) not in (*allowed.GATED, self._home):
                stage.traits.add(Trait.UNRECORDED)
        return self.named(value)

    def imported(self, module: ModuleType) -> ModuleType:
        if file_of(module):
            on_stage().traits.add(Trait.UNRECORDED)
            if not any(module is root for root in self.roots):
                self.roots.append(module)
        return module

    def substitute(self, function: Any) -> Any:
        """What is called when the code calls `function`."""
        inner = function.__func__ if type(function) is MethodType else function
        if type(inner) is FunctionType and id(inner.__code__) in self._callable_as_it_is:
            return function
        stage = on_stage()
        key = (id(function), stage.symbolic, stage.containers)
        if known := self._substitutes.get(key):
            return known[1]
        if _is_a_containers_method(function) or not callable(function):
            return function
        if type(inner) is FunctionType:
            self._swap(inner, stage)
            if is_twin(code := inner.__code__) or is_ours(code.co_filename):
                self._callable_as_it_is[id(code)] = code
                return function
        if is_stand_in(function):
            return function
        if function is getattr:
            return self._getattr
        if function is vars:
            stage.traits.add(Trait.UNRECORDED)
        check = (
            allowed.objection_to_calling
            if isinstance(function, type)
            else allowed.objection_to_using
        )
        if objection := check(function):
            stage.object_to(objection)
            return function
        chosen = stand_in(allowed.library_of(function), function, stage) or function
        if isinstance(getattr(function, "__self__", None), ModuleType) and function is not vars:
            self._substitutes[key] = function, chosen
            self._substitutes[id(chosen), *key[1:]] = chosen, chosen
        elif isinstance(function, type):
            self._substitutes[key] = function, chosen
        return chosen

    def _as_a_value(self, value: Any) -> Any:
        """A function may be passed to compiled code, which calls it unseen. A class stays itself,
        as it may be meant for a type test."""
        passed_on = callable(value) and not isinstance(value, type)
        plain = not passed_on or type(value).__name__ in ("_lru_cache_wrapper", "partial", "ufunc")
        return value if plain else self.substitute(value)

    def _getattr(self, owner: Any, name: str, *default: Any) -> Any:
        if isinstance(owner, ModuleType):
            on_stage().traits.add(Trait.UNRECORDED)
        return self.attribute(getattr(owner, name, *default), owner, name)

    def _objection_within(self, value: Any) -> str | None:
        if id(value) not in self._vetted:
            with _untraced():
                picture = Picture([value], self._home, code=False, streams=False)
                self._vetted[id(value)] = value, picture.objection()
        return self._vetted[id(value)][1]
