"""What symbols refuse: all that would let their sample value leak out unrecorded."""

from collections.abc import Callable
from typing import Any, NoReturn, Self

from proofs_checks.symbolic.recorder import Recorder

HASHED = "an amount is hashed, in a container that cannot be followed"


def leak(what: str) -> Callable[..., Any]:
    def refuse(self: "Unknown", *_: object) -> NoReturn:
        self._recorder.give_up(what)

    return refuse


class Unknown:
    """A subclass gives `_exceeds`, from which all comparisons follow."""

    __slots__ = ("_recorder",)
    _recorder: Recorder

    def _exceeds(self, other: object, strict: bool, flip: bool) -> bool:
        """Whether self is above `other` (below, if `flip`), or equal unless `strict`."""
        raise NotImplementedError

    def __gt__(self, other: object) -> bool:
        return self._exceeds(other, True, False)

    def __ge__(self, other: object) -> bool:
        return self._exceeds(other, False, False)

    def __lt__(self, other: object) -> bool:
        return self._exceeds(other, True, True)

    def __le__(self, other: object) -> bool:
        return self._exceeds(other, False, True)

    def __eq__(self, other: object) -> bool:
        at_least = self._exceeds(other, False, False)
        if at_least is NotImplemented:
            return NotImplemented
        return at_least and self._exceeds(other, False, True)

    def __bool__(self) -> bool:
        return not self == 0  # noqa: SIM201

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    __float__ = __complex__ = leak("compiled code converts an amount to a float")
    __int__ = __index__ = __trunc__ = leak("compiled code converts an amount to an integer")
    __round__ = leak("an amount is rounded")
    __hash__ = leak(HASHED)
    __str__ = __repr__ = __format__ = __reduce_ex__ = leak("an amount is converted to text")
    __pow__ = __rpow__ = leak("an amount is used in a power")
    numerator = denominator = property(leak("an amount's numerator or denominator is read"))
    as_integer_ratio = limit_denominator = leak("an amount's numerator or denominator is read")


def recorder_of(unknown: Unknown) -> Recorder:
    return unknown._recorder
