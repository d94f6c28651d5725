"""A picture of all that a function can reach, to notice when it keeps state or was edited."""

import re
import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from types import CodeType, FunctionType, GeneratorType, MethodType, ModuleType
from typing import Any

from proofs_checks.harness.user_code import is_installed, is_users
from proofs_checks.symbolic.unknown import Unknown

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


def picture(function: object) -> list[str]:
    """Equal for two functions, in any process, if their code and their reachable data are."""
    home = getattr(function, "__module__", None) or ""
    return list(_Painter(home.partition(".")[0]).paint(function))


class _Painter:
    def __init__(self, home: str) -> None:
        self._home = home
        self._seen: dict[int, tuple[int, object]] = {}
        self._painted = 0

    def _looks_inside(self, module: str, filename: str | None) -> bool:
        """Installed libraries are taken on trust, unless the mechanism itself lives in one."""
        if not filename or not is_users(filename):
            return False
        return not is_installed(filename) or module.partition(".")[0] == self._home

    def paint(self, root: Any) -> Iterator[str]:
        stack = [root]
        while stack:
            thing = stack.pop()
            if isinstance(thing, Unknown):
                yield "an amount"
            elif isinstance(thing, int):
                yield hex(thing)
            elif thing is None or isinstance(thing, str | bytes | float):
                yield repr(thing)
            elif isinstance(thing, tuple | Fraction) or id(thing) not in self._seen:
                self._seen[id(thing)] = (self._painted, thing)
                self._painted += 1
                yield type(thing).__qualname__
                stack += self._parts(thing)
            else:
                yield f"again {self._seen[id(thing)][0]}"

    def _parts(self, thing: Any) -> list[Any]:
        match thing:
            case FunctionType():
                return self._function_parts(thing)
            case CodeType():
                return [thing.co_code, thing.co_names, thing.co_consts]
            case ModuleType():
                inside = self._looks_inside(thing.__name__, getattr(thing, "__file__", None))
                return [thing.__name__, *(_attributes(thing) if inside else ())]
            case type():
                methods = [m for m in vars(thing).values() if isinstance(m, FunctionType)]
                foreign = thing.__flags__ & 256 or any(not self._is_users(m) for m in methods[:1])
                return [
                    thing.__name__,
                    *(() if foreign else (thing.__bases__, *_attributes(thing))),
                ]
            case MethodType():
                return [thing.__func__, thing.__self__]
            case staticmethod() | classmethod():
                return [thing.__func__]
            case partial():
                return [thing.func, thing.args, thing.keywords]
            case Fraction():
                return [thing.numerator, thing.denominator]
            case dict():
                return [len(thing), *thing.keys(), *thing.values()]
            case list() | tuple() | deque():
                return [len(thing), *thing]
            case set() | frozenset():
                return sorted(" ".join(self.paint(item)) for item in thing)
            case GeneratorType():
                return [thing.gi_frame and (thing.gi_frame.f_lasti, dict(thing.gi_frame.f_locals))]
            case Iterator():
                with suppress(TypeError), warnings.catch_warnings(action="ignore"):
                    return [thing.__reduce__()]
        slots = [getattr(thing, name, None) for name in getattr(type(thing), "__slots__", ())]
        if type(thing).__module__ == "logging":
            return []
        if hasattr(thing, "__dict__") or slots:
            return [type(thing), *_attributes(thing), *slots]
        if hasattr(thing, "tobytes"):
            return [thing.tobytes()]
        return [_ADDRESS.sub("", repr(thing))]

    def _is_users(self, function: FunctionType) -> bool:
        return self._looks_inside(function.__module__ or "", function.__code__.co_filename)

    def _function_parts(self, function: FunctionType) -> list[Any]:
        cells = []
        for cell in function.__closure__ or ():
            try:
                cells.append(cell.cell_contents)
            except ValueError:
                cells.append(None)
        if not self._is_users(function):
            return [function.__qualname__, getattr(function, "__wrapped__", None)]
        names = sorted(_names_in(function.__code__) & function.__globals__.keys())
        return [
            function.__code__,
            function.__defaults__,
            function.__kwdefaults__,
            *cells,
            *_attributes(function),
            *(part for name in names for part in (name, function.__globals__[name])),
        ]


def _names_in(code: CodeType) -> set[str]:
    inner = [_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return set(code.co_names).union(*inner)


def _attributes(thing: object) -> list[Any]:
    return [
        part
        for name, value in getattr(thing, "__dict__", {}).items()
        if not name.startswith("__") or callable(value)
        if name not in ("__loader__", "_abc_impl")
        for part in (name, value)
    ]
