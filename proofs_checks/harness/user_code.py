"""Telling a user's code from Python's and ours, and naming a place in it."""

import inspect
import linecache
import sysconfig
import traceback
from collections.abc import Iterable
from functools import cache
from opcode import opname
from pathlib import Path
from types import FrameType

_ROOT = Path(__file__).resolve().parents[2]
OWN_PACKAGES = (_ROOT / "proofs_checks", _ROOT / "verified_clinch")
_STANDARD = Path(sysconfig.get_path("stdlib")).resolve()
_OUTERMOST = "_enter_mechanism"  # frames beyond the one of this name are our caller's


@cache
def is_ours(filename: str) -> bool:
    """Shipped mechanisms and examples are not: they are treated as anyone's."""
    path = Path(filename).resolve()
    inside = any(path.is_relative_to(package) for package in OWN_PACKAGES)
    return inside and path.parent.name not in ("mechanisms", "examples")


@cache
def is_installed(filename: str) -> bool:
    path = Path(filename)
    shipped = any(path.is_relative_to(package) for package in OWN_PACKAGES)
    return not shipped and not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


@cache
def is_users(filename: str) -> bool:
    """Whether a file is neither the standard library's nor ours."""
    if filename.startswith("<"):
        return not filename.startswith("<frozen")
    if is_ours(filename):
        return False
    path = Path(filename).resolve()
    return "site-packages" in path.parts or not path.is_relative_to(_STANDARD)


def file_of(module: object) -> str | None:
    """The source file of a module that is the user's own, and not an installed one."""
    file = getattr(module, "__dict__", {}).get("__file__")
    mine = isinstance(file, str) and is_users(file) and not is_installed(file)
    return file if mine else None


def within_the_call(frames: Iterable[tuple[FrameType, int]]) -> Iterable[tuple[FrameType, int]]:
    for frame, line in frames:
        if frame.f_code.co_name == _OUTERMOST:
            return
        yield frame, line


def first_place(frames: Iterable[tuple[FrameType, int]]) -> str | None:
    places = [(frame.f_code.co_filename, line) for frame, line in within_the_call(frames)]
    places = [(file, line) for file, line in places if is_users(file)]
    # A library or generated code is less help than the user's own line that calls it.
    best = min(places, key=lambda at: (is_installed(at[0]), at[0][0] == "<"), default=None)
    return best and place(*best)


def place(filename: str, line: int) -> str:
    source = linecache.getline(filename, line).strip()
    return f"{Path(filename).name}:{line}" + (f" (`{source}`)" if source else "")


def definition_of(function: object) -> str:
    code = getattr(getattr(function, "func", function), "__code__", None)
    return place(code.co_filename, code.co_firstlineno) if code else "the mechanism"


def users_line() -> str | None:
    """The user's line that is running now."""
    return first_place(traceback.walk_stack(inspect.currentframe()))


def in_a_library() -> bool:
    """Whether the innermost watched code that is running now is an installed library's."""
    frames = within_the_call(traceback.walk_stack(inspect.currentframe()))
    files = (frame.f_code.co_filename for frame, _ in frames)
    return is_installed(next((file for file in files if is_users(file) and file[0] != "<"), ""))


def is_a_clash_of_types(error: BaseException | None) -> bool:
    """Whether an operation failed on a type. What the user's code raises itself is her logic."""
    if not isinstance(error, TypeError | AttributeError) or not (last := error.__traceback__):
        return False
    while last.tb_next:
        last = last.tb_next
    code = last.tb_frame.f_code
    return not is_users(code.co_filename) or opname[code.co_code[last.tb_lasti]] != "RAISE_VARARGS"


def raised_at(error: BaseException) -> str:
    """The user's line from which an exception came, and what it says."""
    where = first_place(reversed(list(traceback.walk_tb(error.__traceback__))))
    try:
        words = f"{type(error).__name__}: {error}"
    except Exception:
        words = type(error).__name__
    return f"{where or 'the mechanism'}: {words}"
