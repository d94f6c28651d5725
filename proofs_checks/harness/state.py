"""A picture of all that a function can reach, to notice when it keeps state or was edited."""

import gc
import hashlib
import random
import re
import sys
import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial
from types import (
    BuiltinFunctionType,
    CodeType,
    FunctionType,
    GeneratorType,
    MappingProxyType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
)
from typing import Any

from proofs_checks.harness.allowed import library_named, objection_to_using
from proofs_checks.harness.stage import is_stand_in
from proofs_checks.harness.user_code import is_installed, is_users

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_PLAIN = (str, bytes, float, bool, type(None))
_HEAP_TYPE = 1 << 9
_BOOKKEEPING = {
    "__abstractmethods__", "__annotations__", "__builtins__", "__dict__", "__doc__", "__loader__",
    "__module__", "__orig_bases__", "__slotnames__", "__spec__", "__weakref__", "_abc_impl",
}  # fmt: skip


class Picture:
    """`strokes` are equal for two functions, in any process, if their code and their data are.

    Installed libraries are taken on trust, unless the mechanism lives in the package `home`.
    Without `code`, only what the roots hold is pictured, and not what their functions name.
    Where generators stand in their streams is pictured only with `streams`.
    """

    def __init__(
        self, roots: Iterable[object], home: str, code: bool = True, streams: bool = True
    ) -> None:
        self._home, self._code, self._streams = home, code, streams
        self._seen: dict[int, tuple[int, object]] = {}
        self._names: set[str] = set()
        self._modules: list[tuple[ModuleType, set[str]]] = []
        self.functions: list[FunctionType] = []
        self.strokes = list(self._paint(list(roots)))
        # Of a module, only those attributes count that some code names, and they may name more.
        while named := self._newly_named():
            self.strokes += self._paint(named)

    @property
    def may_draw(self) -> bool:
        """False only if no generator of random numbers is within reach."""
        kinds = {type(thing).__module__ for _, thing in self._seen.values()}
        words = " ".join([*self._names, *kinds]).lower()
        foreign = (
            t for _, t in self._seen.values() if isinstance(t, ModuleType | FunctionType | type)
        )
        return "random" in words or any(map(_may_hide_chance, foreign))

    def objection(self) -> str | None:
        """Why something in the picture is not on the list of what is allowed."""
        objections = (objection_to_using(thing) for _, thing in self._seen.values())
        return next(filter(None, objections), None)

    def _newly_named(self) -> list[Any]:
        parts = []
        for module, done in self._modules:
            for name in sorted(self._names & vars(module).keys() - done):
                done.add(name)
                parts += [name, vars(module)[name]]
        return parts

    def _is_inside(self, module: str | None, filename: str | None) -> bool:
        if not filename or not is_users(filename):
            return False
        return not is_installed(filename) or (module or "").partition(".")[0] == self._home

    def _paint(self, stack: list[Any]) -> Iterator[str]:
        while stack:
            thing = stack.pop()
            kind = type(thing)
            if kind in _PLAIN:
                yield repr(thing)
            elif kind is int:
                yield hex(thing)
            elif is_stand_in(thing):
                yield "what stood in during a call"
            elif kind is CodeType:
                digest, names, _ = _summary_of(thing)
                self._names |= names
                yield digest
            elif kind in (tuple, Fraction):  # equal ones may or may not be one object
                yield kind.__name__
                stack += self._parts(thing)
            elif id(thing) in self._seen:
                yield f"again {self._seen[id(thing)][0]}"
            else:
                self._seen[id(thing)] = (len(self._seen), thing)
                yield kind.__qualname__
                stack += self._parts(thing)

    def _parts(self, thing: Any) -> list[Any]:
        match thing:
            case FunctionType():
                return self._function_parts(thing)
            case ModuleType():
                file = vars(thing).get("__file__") or next(
                    iter(vars(thing).get("__path__", ())), None
                )
                if self._code and self._is_inside(thing.__name__, file):
                    self._modules.append((thing, set()))
                return [thing.__name__]
            case type():
                return [thing.__name__, *self._class_parts(thing)]
            case MethodType() | BuiltinFunctionType():
                return (
                    [thing.__name__, getattr(thing, "__func__", None), thing.__self__]
                    if type(thing) is BuiltinFunctionType
                    or (
                        isinstance(thing.__func__, FunctionType)
                        and library_named(thing.__func__.__module__) != "random"
                    )
                    else [thing.__name__, thing.__self__]
                )
            case staticmethod() | classmethod():
                return [thing.__func__]
            case property():
                return [thing.fget, thing.fset]
            case partial():
                return [thing.func, thing.args, thing.keywords]
            case Fraction():
                return [thing.numerator, thing.denominator]
        library = library_named(type(thing).__module__)
        if library == "logging":
            return []
        if library == "numpy.random" or type(thing) in (random.Random, random.SystemRandom):
            return [_stream_of(thing)] if self._streams else []
        return [type(thing), *_contents(thing, self._paint), *_attributes(thing), *_slots(thing)]

    def _class_parts(self, kind: type) -> list[Any]:
        methods = (m for m in vars(kind).values() if isinstance(m, FunctionType))
        foreign = [not self._is_inside(m.__module__, m.__code__.co_filename) for m in methods]
        if (
            not kind.__flags__ & _HEAP_TYPE
            or kind.__flags__ & 256
            or (foreign and all(foreign) and not self._is_users_class(kind))
        ):
            return []
        return [kind.__bases__, *_attributes(kind)]

    def _is_users_class(self, kind: type) -> bool:
        module = sys.modules.get(kind.__module__)
        return module is None or self._is_inside(
            kind.__module__, vars(module).get("__file__", "<main>")
        )

    def _function_parts(self, function: FunctionType) -> list[Any]:
        if not self._is_inside(function.__module__, function.__code__.co_filename):
            registry = getattr(function, "registry", None)  # of `singledispatch`
            return [function.__qualname__, getattr(function, "__wrapped__", None), registry]
        self.functions.append(function)
        cells = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):
                cells.append(cell.cell_contents)
        held = [function.__defaults__, function.__kwdefaults__, *cells, *_attributes(function)]
        if not self._code:
            return held
        names = [x for x in _summary_of(function.__code__)[2] if x in function.__globals__]
        named = (part for name in names for part in (name, function.__globals__[name]))
        return [function.__code__, *held, *named]


@lru_cache(maxsize=4096)
def _summary_of(code: CodeType) -> tuple[str, frozenset[str], list[str]]:
    """Its digest, every word that could be an attribute, and the names that it looks up."""
    inner = [_summary_of(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    constants = [c for c in code.co_consts if not isinstance(c, CodeType)]
    parts = (
        code.co_code,
        code.co_exceptiontable,
        code.co_names,
        code.co_varnames,
        code.co_argcount,
        Picture(constants, "").strokes,
    )
    digest = hashlib.sha256(ascii([parts, [summary[0] for summary in inner]]).encode()).hexdigest()
    names = sorted(set(code.co_names).union(*(summary[2] for summary in inner)))
    words = frozenset(c for c in constants if type(c) is str).union(names, *(s[1] for s in inner))
    return digest, words, names


def _may_hide_chance(thing: Any) -> bool:
    module = thing if isinstance(thing, ModuleType) else sys.modules.get(thing.__module__ or "")
    name, file = getattr(module, "__name__", ""), getattr(module, "__file__", None) or ""
    return "random" in name or (is_installed(file) and library_named(name) != "gmpy2")


def _stream_of(generator: Any) -> str:
    if type(generator) is random.Random:
        return str(hash(generator.getstate()[1]))
    source = getattr(generator, "bit_generator", generator)
    state = source.get_state() if hasattr(source, "get_state") else getattr(source, "state", "")
    return repr(state)


def _contents(thing: Any, paint: Any) -> list[Any]:
    """What compiled code keeps inside an object."""
    match thing:
        case dict() | MappingProxyType():
            return [
                len(thing),
                *thing.keys(),
                *thing.values(),
                getattr(thing, "default_factory", None)
                if isinstance(thing, dict) and type(thing).__name__ == "defaultdict"
                else None,
            ]
        case list() | tuple() | deque():
            return [len(thing), *thing]
        case set() | frozenset():
            return sorted(" ".join(paint([item])) for item in thing)
        case int() | float() | str():
            return [
                next(base for base in (int, float, str) if isinstance(thing, base)).__repr__(thing)
            ]
        case GeneratorType():
            return [thing.gi_frame and (thing.gi_frame.f_lasti, dict(thing.gi_frame.f_locals))]
    if library_named(type(thing).__module__) == "numpy" and hasattr(thing, "tolist"):
        return [
            str(thing.dtype),
            thing.shape,
            thing.tolist() if thing.dtype == object else thing.tobytes(),
        ]
    if hasattr(thing, "__dict__") or _slots(thing):
        return []
    if isinstance(thing, Iterator):
        with suppress(TypeError), warnings.catch_warnings(action="ignore"):
            return [thing.__reduce__()[1:]]
    held = [part for part in gc.get_referents(thing) if not isinstance(part, type)]
    return [_ADDRESS.sub("", repr(thing)), *held]


def _slots(thing: object) -> list[Any]:
    return [
        getattr(thing, name, None)
        for kind in type(thing).__mro__
        if "__slots__" in vars(kind)
        for name, member in vars(kind).items()
        if isinstance(member, MemberDescriptorType)
    ]


def _attributes(thing: object) -> list[Any]:
    attributes = getattr(thing, "__dict__", {})
    return [part for entry in attributes.items() if entry[0] not in _BOOKKEEPING for part in entry]
