"""A twin of a function's code, in which each load, call and branch passes through a hook.

It works on bytecode, so that it needs no source, and code typed at a prompt is watched too. A hook
is used as `hook[value]`: unlike a call, a subscript is the same in every version of Python.
"""

import sys
from collections.abc import Callable, Iterator, Mapping
from types import CodeType
from typing import Any

from bytecode import BinaryOp, Bytecode, Instr

_NULL_COMES_LAST = sys.version_info >= (3, 13)  # in the pair of slots that a call starts with
BRANCHES: list[tuple[str, int]] = []  # the file and the line of each mark
_Instructions = list[tuple[Any, ...]]


class Hook:
    __slots__ = ()
    __getitem__: Callable[[Any], Any]


def hook(function: Callable[[Any], Any]) -> Hook:
    made: Hook = type("Hook", (Hook,), {"__getitem__": staticmethod(function)})()
    return made


def is_twin(code: CodeType) -> bool:
    return any(isinstance(constant, Hook) for constant in code.co_consts)


def twin_of(code: CodeType, hooks: Mapping[str, Hook], containers: bool) -> CodeType:
    """With `containers`, the sets and dictionaries that the code writes out take amounts."""
    program = Bytecode.from_code(code)
    items, rewriter = list(program), _Rewriter(code, hooks, containers)
    program.clear()
    for k, item in enumerate(items):
        if not isinstance(item, Instr):
            program.append(item)
            continue
        if isinstance(item.arg, CodeType):
            item.arg = twin_of(item.arg, hooks, containers)
        before = last if k and isinstance(last := items[k - 1], Instr) else None
        following = (i for i in items[k + 1 : k + 4] if isinstance(i, Instr))
        for step in rewriter.rewritten(item, before, next(following, None)):
            program.append(item if step is None else Instr(*step, location=item.location))
    return program.to_code()


class _Rewriter:
    def __init__(self, code: CodeType, hooks: Mapping[str, Hook], containers: bool) -> None:
        self._code, self._hooks, self._containers = code, hooks, containers

    def _through(self, name: str, values: int | None = None) -> _Instructions:
        """Replace the top of the stack, or a tuple of so many `values`, by what a hook gives."""
        packing: _Instructions = [] if values is None else [("BUILD_TUPLE", values)]
        subscript = (
            ("BINARY_OP", BinaryOp["SUBSCR"]) if sys.version_info >= (3, 14) else ("BINARY_SUBSCR",)
        )
        return [*packing, ("LOAD_CONST", self._hooks[name]), ("SWAP", 2), subscript]

    def _at_depth(self, name: str, depth: int) -> _Instructions:
        swap: _Instructions = [("SWAP", depth)] * (depth > 1)
        return [*swap, *self._through(name), *swap]

    def rewritten(self, this: Instr, before: Instr | None, after: Instr | None) -> Iterator[Any]:
        """Instructions as tuples, with None for the original one."""
        name, arg = this.name, this.arg
        if (depth := _callee_depth(this, before, after)) is not None:
            yield from [*self._at_depth("called", depth), None]
        elif name in ("LOAD_GLOBAL", "LOAD_ATTR", "LOAD_METHOD"):
            yield from self._load(name, arg)
        elif name in ("LOAD_NAME", "IMPORT_NAME"):
            yield from [None, *self._through("imported" if name == "IMPORT_NAME" else "named")]
        elif name == "IMPORT_FROM":
            yield from [None, ("COPY", 2), ("LOAD_CONST", arg), *self._through("taken", 3)]
        elif name == "IS_OP" and not (before and before.name == "LOAD_CONST"):
            yield from [("COPY", 2), ("COPY", 2), *self._through("identity", 2), ("POP_TOP",), None]
        elif name == "RETURN_VALUE" and self._code.co_name in ("__str__", "__repr__", "__format__"):
            yield from [*self._through("shown"), None]
        elif _starts_a_branch(this):
            BRANCHES.append(
                (
                    self._code.co_filename,
                    this.lineno if isinstance(this.lineno, int) else self._code.co_firstlineno,
                )
            )
            yield from [
                None,
                ("LOAD_CONST", len(BRANCHES) - 1),
                *self._through("mark"),
                ("POP_TOP",),
            ]
        else:
            yield from (
                self._text(name, arg) or (self._containers and self._keys(name, arg)) or [None]
            )

    def _load(self, name: str, arg: Any) -> _Instructions:
        for_a_call, what = arg if isinstance(arg, tuple) else (name == "LOAD_METHOD", arg)
        if name == "LOAD_GLOBAL":
            load = [("LOAD_GLOBAL", (False, what)), *self._through("named")]
            if what == "dir" or (what == "type" and not for_a_call):
                load += self._through("typed")  # compiled code may test types with it, unseen
        else:
            load = [("LOAD_CONST", what), *self._through("attribute", 2)]
        null: _Instructions = (
            [("PUSH_NULL",)] if _NULL_COMES_LAST else [("PUSH_NULL",), ("SWAP", 2)]
        )
        return [*load, *null] if for_a_call else load

    def _text(self, name: str, arg: Any) -> _Instructions | None:
        if name in ("FORMAT_VALUE", "FORMAT_SIMPLE", "FORMAT_WITH_SPEC", "CONVERT_VALUE"):
            flags = (
                {"FORMAT_SIMPLE": 0, "FORMAT_WITH_SPEC": 4}.get(name)
                if "FORMAT_" in name and name != "FORMAT_VALUE"
                else int(arg)
            )
            spec: _Instructions = [] if (flags or 0) & 4 else [("LOAD_CONST", "")]
            return [*spec, ("LOAD_CONST", (flags or 0) & 3), *self._through("field", 3)]
        if name == "BUILD_STRING":
            return self._through("string", arg)
        if name == "BINARY_OP" and arg == BinaryOp.REMAINDER:
            return self._through("percent", 2)
        return None

    def _keys(self, name: str, arg: Any) -> list[Any] | None:
        if name in ("BUILD_SET", "BUILD_MAP"):
            return (
                self._through("set", arg) if name == "BUILD_SET" else self._through("map", 2 * arg)
            )
        if name in ("SET_ADD", "SET_UPDATE", "DICT_UPDATE"):
            adding = self._through("add" if name == "SET_ADD" else "update", 2)
            return [("COPY", arg + 1), *adding, ("POP_TOP",)]
        if name == "MAP_ADD":
            return [("COPY", arg + 2), *self._through("put", 3), ("POP_TOP",)]
        if name == "DICT_MERGE":  # keyword arguments must be in a real dictionary
            return [*self._at_depth("keywords", arg + 1), None]
        return None


def _starts_a_branch(this: Instr) -> bool:
    entry = this.name == "RESUME" and not this.arg & 3  # type: ignore[operator]
    return entry or this.is_cond_jump() or this.name in ("FOR_ITER", "PUSH_EXC_INFO")


def _callee_depth(this: Instr, before: Instr | None, after: Instr | None) -> int | None:
    """How deep in the stack the function is, if this is the first instruction of its call."""
    name, arg = this.name, this.arg
    if name == "CALL_FUNCTION_EX":
        return 4 if sys.version_info >= (3, 14) else 2 + (arg & 1) + _NULL_COMES_LAST  # type: ignore[operator]
    if name == "KW_NAMES" and after:
        arg = after.arg
    elif name not in ("PRECALL", "CALL", "CALL_KW") or (
        before and before.name in ("KW_NAMES", "PRECALL")
    ):
        return None
    return int(arg) + 1 + _NULL_COMES_LAST + (name == "CALL_KW")  # type: ignore[arg-type]
