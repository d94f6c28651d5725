"""Telling a user's code from Python's and ours, and naming a place in it."""

import linecache
import sys
import sysconfig
import traceback
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from types import FrameType

_ROOT = Path(__file__).resolve().parents[2]
OWN_PACKAGES = (_ROOT / "proofs_checks", _ROOT / "verified_clinch")
_STANDARD = Path(sysconfig.get_path("stdlib")).resolve()


@cache
def is_installed(filename: str) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(filename).parts)


@cache
def is_users(filename: str) -> bool:
    """Whether a file is neither the standard library's nor ours. Shipped mechanisms count."""
    if filename.startswith("<frozen"):
        return False
    path = Path(filename).resolve()
    if any(path.is_relative_to(package) for package in OWN_PACKAGES):
        return path.parent.name in ("mechanisms", "examples")
    return is_installed(filename) or not path.is_relative_to(_STANDARD)


def first_place(frames: Iterable[tuple[FrameType, int]]) -> str:
    places = []
    for frame, line in frames:
        if frame.f_code.co_name == "_enter_mechanism":
            break
        if is_users(frame.f_code.co_filename):
            places.append((frame.f_code.co_filename, line))
    # A library that the user calls is less help than the user's own line that calls it.
    return place(*min(places, key=lambda at: is_installed(at[0]))) if places else "the mechanism"


def place(filename: str, line: int) -> str:
    source = linecache.getline(filename, line).strip()
    return f"{Path(filename).name}:{line}" + (f" (`{source}`)" if source else "")


def users_line() -> str:
    """The user's line that is running now."""
    return first_place(traceback.walk_stack(sys._getframe(1)))


def raised_at(error: BaseException) -> str:
    """The user's line from which an exception came, and what it says."""
    where = first_place(reversed(list(traceback.walk_tb(error.__traceback__))))
    try:
        return f"{where}: {type(error).__name__}: {error}"
    except BaseException:  # its message may hold a symbol, which refuses to be printed
        return f"{where}: {type(error).__name__}"
