"""Money that stands for any real number.

A symbol is a linear form in the unknowns, with its value at one sample point. Each comparison is
answered at that point and recorded, so a run ends with the region in which it goes the same way.
"""

import math
import numbers
import operator
from collections.abc import Callable
from typing import Any

from gmpy2 import mpq

from proofs_checks.symbolic.linear import Form, inequality
from proofs_checks.symbolic.recorder import Recorder
from proofs_checks.symbolic.unknown import Unknown, leak


def _is_rational(number: object) -> bool:
    return type(number) in (int, mpq) or isinstance(number, numbers.Rational | Quotient)


def _rational(number: Any) -> Any:
    return mpq(int(number) if isinstance(number, numbers.Integral | Quotient) else number)


class Symbol(Unknown):
    __slots__ = ("_form", "_sample")

    def __init__(self, recorder: Recorder, form: Form, sample: Any) -> None:
        self._recorder, self._form, self._sample = recorder, form, sample

    def _combined(self, other: Any, combine: Callable[[Any, Any], Any]) -> Any:
        if isinstance(other, Symbol):
            if other._recorder is not self._recorder:
                self._recorder.give_up("an amount was kept from an earlier call")
            form, sample = other._form, other._sample
        elif _is_rational(other):
            sample = _rational(other)
            form = (*self._recorder.zeros, sample)
        elif isinstance(other, float) and math.isinf(other):
            return combine(0, other)
        else:
            return self._foreign(other)
        combined = tuple(map(combine, self._form, form))
        return Symbol(self._recorder, combined, combine(self._sample, sample))

    def _foreign(self, other: object) -> Any:
        if isinstance(other, float):
            self._recorder.give_up(
                f"arithmetic with the float {other} converts an amount to a float"
            )
        if isinstance(other, Ratio):
            self._recorder.give_up("a ratio of two amounts is used as an amount")
        return NotImplemented

    def _exceeds(self, other: Any, strict: bool, flip: bool) -> Any:
        if isinstance(other, float):
            if not math.isfinite(other):
                return other > 0 if flip else other < 0
            other = mpq(other)  # Python compares a Fraction with a float exactly
        elif not isinstance(other, Unknown) and not _is_rational(other):
            if isinstance(other, numbers.Number):
                self._recorder.give_up(f"an amount is compared with a {type(other).__name__}")
            return NotImplemented
        gap = other - self if flip else self - other
        holds = bool(gap._sample > 0 if strict else gap._sample >= 0)
        if any(gap._form[:-1]):
            form = gap._form if holds else tuple(map(operator.neg, gap._form))
            self._recorder.record(inequality(form, strict == holds))
        return holds

    def __add__(self, other: Any) -> Any:
        return self._combined(other, operator.add)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self._combined(other, operator.sub)

    def __rsub__(self, other: Any) -> Any:
        return self._combined(other, lambda mine, theirs: theirs - mine)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Symbol):
            if any(other._form[:-1]) and any(self._form[:-1]):
                self._recorder.give_up("two amounts are multiplied")
            return other * self._sample if any(other._form[:-1]) else self * other._sample
        if not _is_rational(other):
            return self._foreign(other)
        factor = _rational(other)
        return Symbol(
            self._recorder, tuple([c * factor for c in self._form]), self._sample * factor
        )

    __rmul__ = __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return self if self >= 0 else -self

    def __truediv__(self, other: Any) -> Any:
        if _is_rational(other):
            return self * (1 / _rational(other))
        return self._over(Ratio, self, other)

    def __rtruediv__(self, other: Any) -> Any:
        return self._over(Ratio, other, self)

    def __floordiv__(self, other: Any) -> Any:
        return self._over(Quotient, self, other)

    def __rfloordiv__(self, other: Any) -> Any:
        return self._over(Quotient, other, self)

    def __mod__(self, other: Any) -> Any:
        return self - other * int(self // other)

    def __rmod__(self, other: Any) -> Any:
        return other - self * int(other // self)

    def __divmod__(self, other: Any) -> Any:
        return self // other, self % other

    def __floor__(self) -> Any:
        return self // 1

    def __ceil__(self) -> Any:
        return -(-self // 1)

    def _over(self, kind: type["Ratio | Quotient"], top: Any, bottom: Any) -> Any:
        for part in top, bottom:
            if not isinstance(part, Symbol) and not _is_rational(part):
                return self._foreign(part)
        top, bottom = self * 0 + top, self * 0 + bottom
        if bottom > 0:
            return kind(top, bottom)
        if bottom < 0:
            return kind(-top, -bottom)
        raise ZeroDivisionError("division by an amount of zero")


class _Division(Unknown):
    __slots__ = ("_bottom", "_top")

    def __init__(self, top: Symbol, bottom: Symbol) -> None:
        """`bottom` is positive."""
        self._recorder, self._top, self._bottom = top._recorder, top, bottom


class Ratio(_Division):
    """`budget / price`, which stays linear as long as it is only rounded or held to constants."""

    __slots__ = ()

    def _exceeds(self, other: Any, strict: bool, flip: bool) -> Any:
        if isinstance(other, float):
            if not math.isfinite(other):
                return self._top._exceeds(other, strict, flip)
            other = mpq(other)
        if not _is_rational(other):
            self._recorder.give_up("a ratio of two amounts is compared with an amount")
        return self._top._exceeds(self._bottom * other, strict, flip)

    def __floor__(self) -> Any:
        return Quotient(self._top, self._bottom)

    def __ceil__(self) -> Any:
        return -Quotient(-self._top, self._bottom)

    def __int__(self) -> int:
        return int(self.__floor__() if self >= 0 else self.__ceil__())

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = (
        __floordiv__
    ) = __neg__ = __abs__ = leak("a ratio of two amounts is used as an amount")


def _on_value(name: str) -> Callable[..., Any]:
    def method(self: "Quotient", *others: Any) -> Any:
        values = [int(other) if isinstance(other, Quotient) else other for other in others]
        mine = int(self)
        if name.startswith("r_"):
            return getattr(operator, name[2:])(*values, mine)
        return getattr(operator, name)(mine, *values)

    return method


class Quotient(_Division):
    """`budget // price`. It is compared without being pinned down, so capping it ends well."""

    __slots__ = ()

    def _exceeds(self, other: Any, strict: bool, flip: bool) -> Any:
        if isinstance(other, float) and not math.isfinite(other):
            return self._top._exceeds(other, strict, flip)
        if not isinstance(other, numbers.Integral | Quotient):
            compare: Any = ((operator.ge, operator.gt), (operator.le, operator.lt))[flip][strict]
            return (
                compare(int(self), other)
                if isinstance(other, numbers.Number | Unknown)
                else NotImplemented
            )
        at_least = self._top >= self._bottom * (int(other) + (strict != flip))
        return at_least != flip

    def __int__(self) -> int:
        most = self._recorder.most_units
        if self > most or self < -most:
            self._recorder.give_up(
                "a quotient has no bound; cap it first, as in min(a // b, units)"
            )
        value = int(self._top._sample // self._bottom._sample)
        self.__eq__(value)
        return value

    __index__ = __int__

    def __floor__(self) -> Any:
        return self

    __add__, __radd__ = _on_value("add"), _on_value("r_add")
    __sub__, __rsub__ = _on_value("sub"), _on_value("r_sub")
    __mul__, __rmul__ = _on_value("mul"), _on_value("r_mul")
    __truediv__, __rtruediv__ = _on_value("truediv"), _on_value("r_truediv")
    __floordiv__, __rfloordiv__ = _on_value("floordiv"), _on_value("r_floordiv")
    __mod__, __neg__, __abs__ = _on_value("mod"), _on_value("neg"), _on_value("abs")


def sample_of(amount: Any) -> Any:
    """An amount's value at the sample point. Nothing is recorded."""
    return amount._sample if isinstance(amount, Symbol) else amount


def identity_of(amount: Any) -> object:
    """Equal for two amounts if they are equal everywhere. Nothing is recorded."""
    return amount._form if isinstance(amount, Symbol) else amount


def recorder_of(unknown: Symbol | Ratio) -> Recorder:
    return unknown._recorder


def symbols_of(recorder: Recorder) -> list[Symbol]:
    """A symbol for each of the recorder's unknowns."""
    zeros = recorder.zeros
    return [
        Symbol(recorder, (*zeros[:k], mpq(1), *zeros[k:]), sample)
        for k, sample in enumerate(recorder.point)
    ]


def form_of(amount: Any, recorder: Recorder) -> Form:
    return amount._form if isinstance(amount, Symbol) else (*recorder.zeros, mpq(amount))
