"""The setting of one call of a user's code, on symbols or on plain numbers."""

import sys
import threading
from dataclasses import dataclass, field
from enum import StrEnum, auto
from fractions import Fraction
from opcode import opname
from types import ModuleType
from typing import Any, NoReturn, Protocol

from proofs_checks.harness.user_code import in_a_library, is_users, users_line
from proofs_checks.symbolic.recorder import DRAW, ENDLESS, TIE, Recorder
from proofs_checks.symbolic.symbols import Symbol, symbol

_MOST_DRAWS = 200


class Trait(StrEnum):
    """What a call showed of the code, and what a verdict about it must take into account."""

    TYPED = auto()  # it may go another way on another type of number
    INEXACT = auto()  # it computes with floats or decimals
    CHANCE = auto()  # it uses a generator of random numbers
    DRAWN = auto()  # it makes draws that the proof steers
    UNSTEADY = auto()  # it uses chance that we cannot steer
    OUT_OF_REACH = auto()  # it ends, but does something with an amount that cannot be followed
    UNRECORDED = auto()  # it reads something that a campaign's fingerprint leaves out


class Guard(Protocol):
    """Is shown what the code gets hold of, and gives it back or gives what stands in for it."""

    def named(self, value: Any) -> Any: ...
    def attribute(self, value: Any, owner: Any, name: str) -> Any: ...
    def imported(self, module: ModuleType) -> ModuleType: ...
    def substitute(self, function: Any) -> Any: ...


@dataclass
class Stage:
    """`recorder` has the draws, and on symbols it also takes the comparisons."""

    recorder: Recorder
    symbolic: bool
    guard: Guard
    lazy: bool = False  # a sort compares only as far as its result is read
    containers: bool = False  # sets and dictionaries take amounts
    trail: list[int] = field(default_factory=list)  # the branches taken
    traits: set[Trait] = field(default_factory=set)
    objection: str | None = None  # why the call is no function of its arguments
    objected_to_own_code: bool = False  # and not only to an installed library
    unfit: str | None = None  # why the code cannot take this type of number
    rendering: int = 0  # how deep we are in the making of text
    rendered: int = 0  # how many amounts went into text
    draws: int = 0
    ties: int = 0
    scratch: dict[int, Any] = field(default_factory=dict)  # by the id of a generator or a cache
    unordered: list[bool] = field(default_factory=list)  # for each set read: whether of amounts

    def substitute(self, function: Any) -> Any:
        return self.guard.substitute(function)

    def object_to(self, what: str) -> None:
        self.objection = self.objection or f"{users_line() or 'the mechanism'}: {what}"
        self.objected_to_own_code |= not in_a_library()

    def draw(self) -> Symbol | Fraction:
        """The next of a stream of draws from 0 to 1, which truth and lie share."""
        self.draws += 1
        self.traits.add(Trait.DRAWN)
        if self.symbolic and self.draws > _MOST_DRAWS:
            self.recorder.give_up(ENDLESS)
        return self._hidden(f"{DRAW}{self.draws - 1}")

    def tie(self) -> Symbol | Fraction:
        """From 0 to 1, for an order that nothing promises. Truth and lie do not share it."""
        self.ties += 1
        return self._hidden(f"{TIE}{self.ties - 1}")

    def _hidden(self, name: str) -> Symbol | Fraction:
        sample = self.recorder.hidden(name)
        return symbol(name, self.recorder) if self.symbolic else sample


class _Current(threading.local):
    stage: Stage | None = None


CURRENT = _Current()


def on_stage() -> Stage:
    if CURRENT.stage is None:
        raise RuntimeError("what stood in for an amount in a proof is used after that proof")
    return CURRENT.stage


def give_up(what: str, flag: str | None = None) -> NoReturn:
    on_stage().recorder.give_up(what, flag)


class StandIn:
    """An object that answers type tests as the one that it stands in for would."""

    __slots__ = ()

    def _poses_as(self) -> type:
        raise NotImplementedError

    # `isinstance` and `type` have stand-ins of their own. Compiled code must not be deceived, so
    # this answers only the two other ways of testing a type: `match` and `singledispatch`.
    @property  # type: ignore[misc]
    def __class__(self) -> type:
        frame = sys._getframe(1)
        if frame.f_globals.get("__name__") == "functools" or _is_matching(frame):
            return self._poses_as()
        if CURRENT.stage and is_users(frame.f_code.co_filename):
            self._poses_as()  # compiled code asks on her behalf, which may be a type test
        return type(self)


def _is_matching(frame: Any) -> bool:
    while frame.f_globals.get("__name__") == "abc":
        frame = frame.f_back
    return bool(opname[frame.f_code.co_code[frame.f_lasti]] == "MATCH_CLASS")


def is_stand_in(thing: object) -> bool:
    return issubclass(type(thing), StandIn)


def posed_type(thing: Any) -> type:
    posed: type = thing._poses_as() if is_stand_in(thing) else type(thing)
    return posed
