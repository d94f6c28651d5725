"""What symbols refuse: all that would let their sample value leak out unrecorded."""

from collections.abc import Callable
from typing import Any, NoReturn

from proofs_checks.symbolic.recorder import Recorder


def leak(what: str) -> Callable[..., Any]:
    def refuse(self: "Unknown", *_: object) -> NoReturn:
        self._recorder.give_up(what)

    return refuse


class Unknown:
    """A subclass gives `_exceeds`, from which all comparisons follow."""

    __slots__ = ("_recorder",)
    _recorder: Recorder

    def _exceeds(self, other: Any, strict: bool, flip: bool) -> Any:
        """Whether self is above `other` (below, if `flip`), or equal unless `strict`."""
        raise NotImplementedError

    def __gt__(self, other: Any) -> Any:
        return self._exceeds(other, True, False)

    def __ge__(self, other: Any) -> Any:
        return self._exceeds(other, False, False)

    def __lt__(self, other: Any) -> Any:
        return self._exceeds(other, True, True)

    def __le__(self, other: Any) -> Any:
        return self._exceeds(other, False, True)

    def __eq__(self, other: object) -> Any:
        at_least = self.__ge__(other)
        return at_least if at_least is NotImplemented else at_least and self.__le__(other)

    def __bool__(self) -> bool:
        return not self == 0  # noqa: SIM201

    def __copy__(self) -> Any:
        return self

    def __deepcopy__(self, memo: object) -> Any:
        return self

    def __float__(self) -> float:
        if not self._recorder.testing_finiteness:
            self._recorder.give_up("an amount is converted to a float")
        return 1.0

    __int__ = __index__ = __trunc__ = leak("an amount is converted to an integer")
    __round__ = leak("an amount is rounded")
    __hash__ = leak("an amount is hashed, as in a set or a dictionary's key")
    __str__ = __repr__ = __format__ = __reduce_ex__ = leak("an amount is converted to text")
    __pow__ = __rpow__ = leak("an amount is used in a power")
    numerator = denominator = property(leak("an amount's numerator or denominator is read"))
    as_integer_ratio = limit_denominator = leak("an amount's numerator or denominator is read")
