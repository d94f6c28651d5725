"""Money that stands for any real number.

A symbol is a linear form, with its value at one sample point. Each comparison is answered at that
point and recorded, so a run ends with the region in which it goes the same way.
"""

import math
import numbers
from fractions import Fraction
from typing import Any, TypeAlias

from gmpy2 import mpq

from proofs_checks.model.money import Exact
from proofs_checks.symbolic.linear import (
    ONE,
    Form,
    added,
    condition_text,
    form_text,
    inequality,
    scaled,
)
from proofs_checks.symbolic.recorder import Recorder
from proofs_checks.symbolic.unknown import Unknown

_ZERO, _UNIT = mpq(0), mpq(1)
_CLOSE = mpq(1, 10**12)  # rounding may tip a comparison of amounts that are as close as this
_CLEAR = "0.000001"
_UNBOUNDED = "a whole number that depends on the amounts has no bound"


def _is_rational(number: object) -> bool:
    return type(number) in (int, mpq) or isinstance(number, numbers.Rational)


def _rational(number: Any) -> Fraction:
    rational: Fraction = mpq(int(number) if isinstance(number, numbers.Integral) else number)
    return rational


class Symbolic(Unknown):
    """Arithmetic, for anything that can become a `Symbol`. Operands are rationals or infinite."""

    __slots__ = ()

    def _symbol(self) -> "Symbol":
        raise NotImplementedError

    def _lifted(self, other: object) -> "Symbol | None":
        if isinstance(other, Symbolic):
            if other._recorder is not self._recorder:
                self._recorder.give_up("an amount was kept from an earlier call")
            return other._symbol()
        return constant(_rational(other), self._recorder) if _is_rational(other) else None

    def _plus(self, other: Any, sign: int) -> Any:
        if (theirs := self._lifted(other)) is None:
            return sign * other if _is_infinite(other) else NotImplemented
        mine = self._symbol()
        sample = mine._sample + theirs._sample if sign > 0 else mine._sample - theirs._sample
        return Symbol(self._recorder, added(mine._form, theirs._form, sign), sample)

    def __add__(self, other: Any) -> Any:
        return self._plus(other, 1)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self._plus(other, -1)

    def __rsub__(self, other: Any) -> Any:
        return (-self)._plus(other, 1)

    def __mul__(self, other: Any) -> Any:
        mine = self._symbol()
        if _is_rational(other):
            factor = _rational(other)
            return Symbol(self._recorder, scaled(mine._form, factor), mine._sample * factor)
        if not isinstance(other, Symbolic):
            return NotImplemented
        if is_constant(mine):
            return other * mine._sample
        if isinstance(other, Ratio | Quotient):
            return other * mine
        theirs = self._lifted(other)
        assert theirs is not None
        return mine * theirs._sample if is_constant(theirs) else _product(mine, theirs)

    def __rmul__(self, other: Any) -> Any:
        return self.__mul__(other)

    def __neg__(self) -> Any:
        return self * -1

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return self if self >= 0 else -self

    def __truediv__(self, other: Any) -> Any:
        if _is_rational(other):
            return self * (1 / _rational(other))
        if isinstance(other, Quotient):
            return self / int(other)
        return _divided(Ratio, self._symbol(), self._lifted(other))

    def __rtruediv__(self, other: Any) -> Any:
        return _divided(Ratio, self._lifted(other), self._symbol())

    def __floordiv__(self, other: Any) -> Any:
        other = int(other) if isinstance(other, Quotient) else other
        return _divided(Quotient, self._symbol(), self._lifted(other))

    def __rfloordiv__(self, other: Any) -> Any:
        return _divided(Quotient, self._lifted(other), self._symbol())

    def __mod__(self, other: Any) -> Any:
        return self - (self // other) * other

    def __rmod__(self, other: Any) -> Any:
        return other - (other // self) * self

    def __floor__(self) -> Any:
        return self // 1

    def __ceil__(self) -> Any:
        return -math.floor(-self)


class Symbol(Symbolic):
    __slots__ = ("_form", "_sample")

    def __init__(self, recorder: Recorder, form: Form, sample: Fraction) -> None:
        self._recorder, self._form, self._sample = recorder, form, sample

    def _symbol(self) -> "Symbol":
        return self

    def _exceeds(self, other: Any, strict: bool, flip: bool) -> bool:
        if isinstance(other, Ratio | Quotient):
            return other._exceeds(self, strict, not flip)
        if (theirs := self._lifted(other)) is None:
            return _beyond(other, flip)
        high, low = (theirs, self) if flip else (self, theirs)
        holds = bool(high._sample > low._sample if strict else high._sample >= low._sample)
        gap = added(high._form, low._form, -1) if holds else added(low._form, high._form, -1)
        if len(gap) > 1:
            self._recorder.record(inequality(gap, strict == holds))
        if self._recorder.rounded and theirs is not self:
            _note_if_close(self, theirs, form_text(gap) if len(gap) > 1 else None)
        return holds


class _Division(Symbolic):
    __slots__ = ("_bottom", "_top")

    def __init__(self, top: Symbol, bottom: Symbol) -> None:
        """`bottom` is positive."""
        self._recorder, self._top, self._bottom = top._recorder, top, bottom


class Ratio(_Division):
    """`budget / price`, which stays linear as long as it is only rounded or held to constants."""

    __slots__ = ()

    def _symbol(self) -> Symbol:
        atom = f"(over {form_text(self._top._form)} {form_text(self._bottom._form)})"
        return _atom(atom, self._top._sample / self._bottom._sample, self._recorder)

    def _exceeds(self, other: Any, strict: bool, flip: bool) -> bool:
        if isinstance(other, Ratio):
            left, right = self._top * other._bottom, other._top * self._bottom
            return bool(left._exceeds(right, strict, flip))
        if not isinstance(other, Symbolic) and not _is_rational(other):
            return _beyond(other, flip)
        return self._top._exceeds(self._bottom * other, strict, flip)

    def _plus(self, other: Any, sign: int) -> Any:
        if _is_rational(other) or is_constant(other):
            return Ratio(self._top._plus(self._bottom * other, sign), self._bottom)
        return super()._plus(other, sign)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Ratio):
            return self._top * other._top / (self._bottom * other._bottom)
        if isinstance(other, Symbol) and (factor := _proportion(other, self._bottom)) is not None:
            return self._top * factor
        if isinstance(other, Symbolic) or _is_rational(other):
            return self._top * other / self._bottom
        return NotImplemented

    def __floor__(self) -> Any:
        return Quotient(self._top, self._bottom)


class Quotient(_Division):
    """`budget // price`. It is compared without being pinned down, so capping it ends well."""

    __slots__ = ("_capped", "_few")

    def __init__(self, top: Symbol, bottom: Symbol, few: bool = False) -> None:
        """With `few`, it is known to take few values, however large."""
        super().__init__(top, bottom)
        self._capped = self._few = few

    def _symbol(self) -> Symbol:
        if self._capped or not is_constant(self._bottom):
            return constant(int(self), self._recorder)
        return _floor(self._top / self._bottom._sample)

    def _exceeds(self, other: Any, strict: bool, flip: bool) -> bool:
        if isinstance(other, Symbolic) and not is_constant(other):
            return self._symbol()._exceeds(other._symbol(), strict, flip)
        if not isinstance(other, Symbol) and not _is_rational(other):
            return _beyond(other, flip)
        bound = other._sample if isinstance(other, Symbol) else _rational(other)
        least = int(bound // 1 + 1 if strict != flip else -(-bound // 1))
        reached = self._top >= self._bottom * least
        self._capped |= not reached and least <= self._recorder.bounds.whole + 1
        return bool(reached) != flip

    def __mul__(self, other: Any) -> Any:
        varying = isinstance(other, Symbolic) and not is_constant(other)
        return other * int(self) if varying else super().__mul__(other)

    def __int__(self) -> int:
        most = self._recorder.bounds.whole
        value = int(self._top._sample // self._bottom._sample)
        if is_constant(self._top) and is_constant(self._bottom):
            return value
        if not self._few and (self > most or self < -most):
            if is_constant(self._bottom):
                self._recorder.give_up(_UNBOUNDED, "--max-value")
            self._recorder.give_up(f"{_UNBOUNDED}; cap it first, as in min(a // b, units)")
        self.__eq__(value)
        return value

    __index__ = __int__

    def __floor__(self) -> Any:
        return self


Value: TypeAlias = Symbolic | Exact


def _is_infinite(number: object) -> bool:
    return isinstance(number, float) and not math.isfinite(number)


def _beyond(other: Any, flip: bool) -> bool:
    """How any amount compares with what is infinite."""
    if not _is_infinite(other):
        return NotImplemented  # type: ignore[no-any-return]
    return bool(other > 0 if flip else other < 0)


def _note_if_close(first: Symbol, second: Symbol, gap: str | None) -> None:
    if abs(first._sample - second._sample) <= _CLOSE * max(abs(first._sample), 1):
        margin = "false" if gap is None else f"(or (> {gap} {_CLEAR}) (< {gap} (- {_CLEAR})))"
        first._recorder.margins[margin] = None


def _atom(text: str, sample: Fraction, recorder: Recorder) -> Symbol:
    return Symbol(recorder, {ONE: _ZERO, text: _UNIT}, sample)


def _floor(amount: Symbol) -> Symbol:
    floor, text, fixed = mpq(amount._sample // 1), form_text(amount._form), is_constant(amount)
    whole = (
        constant(floor, amount._recorder)
        if fixed
        else _atom(f"(whole {text})", floor, amount._recorder)
    )
    for step in (0, 1) if amount._recorder.rounded else ():
        _note_if_close(
            amount, whole + step, None if fixed else f"(- {text} (whole {text}) {step}.0)"
        )
    return whole


def half_even(amount: Symbolic) -> Symbol:
    """As one atom, since telling the halves apart would triple the paths."""
    shifted = amount._symbol() + mpq(1, 2)
    up, sample = _floor(shifted), mpq(round(amount._symbol()._sample))
    if is_constant(up):
        return constant(sample, amount._recorder)
    text, floor = form_text(shifted._form), form_text(up._form)
    odd_half = f"(and (= {floor} {text}) (< (* 2.0 (whole (* 0.5 {floor}))) {floor}))"
    return _atom(f"(ite {odd_half} (- {floor} 1.0) {floor})", sample, amount._recorder)


def _product(first: Symbol, second: Symbol) -> Symbol:
    """Multiplied out, so that equal products are the same form."""
    form: Form = {ONE: _ZERO}
    for a, c in first._form.items():
        for b, d in second._form.items():
            form = added(form, {f"(times {min(a, b)} {max(a, b)})" if a and b else a or b: c * d})
    return Symbol(first._recorder, form, first._sample * second._sample)


def _proportion(top: Symbol, bottom: Symbol) -> Fraction | None:
    """`top` / `bottom`, if that is the same everywhere."""
    factor = top._sample / bottom._sample
    return factor if added(top._form, bottom._form, -factor) == {ONE: 0} else None


def _divided(kind: type[Ratio | Quotient], top: Symbol | None, bottom: Symbol | None) -> Any:
    if top is None or bottom is None:
        return NotImplemented
    if not bottom > 0:
        if not bottom < 0:
            raise ZeroDivisionError("division by an amount of zero")
        top, bottom = -top, -bottom
    if kind is Ratio and is_constant(bottom):
        return top / bottom._sample
    if kind is Ratio and (factor := _proportion(top, bottom)) is not None:
        return constant(factor, top._recorder)
    return kind(top, bottom)


def symbol(name: str, recorder: Recorder) -> Symbol:
    return _atom(name, recorder.point[name], recorder)


def constant(number: Exact, recorder: Recorder) -> Symbol:
    sample = mpq(number)
    return Symbol(recorder, {ONE: sample}, sample)


def is_constant(amount: object) -> bool:
    return isinstance(amount, Symbol) and len(amount._form) == 1


def settled(amount: Symbolic) -> Symbol:
    """A ratio or a quotient as a plain symbol, which may pin it down."""
    return amount._symbol()


def sample_of(amount: Any) -> Any:
    """An amount's value at the sample point. Nothing is recorded."""
    if isinstance(amount, _Division):
        ratio = amount._top._sample / amount._bottom._sample
        return mpq(ratio // 1) if isinstance(amount, Quotient) else ratio
    return amount._sample if isinstance(amount, Symbol) else amount


def form_of(amount: object) -> Form:
    return amount._symbol()._form if isinstance(amount, Symbolic) else {ONE: mpq(amount)}


def identity_of(amount: object) -> object:
    """Equal for two amounts if they are equal everywhere. Nothing is recorded."""
    return frozenset(amount._form.items()) if isinstance(amount, Symbol) else amount


def record_order(high: Symbol, low: Symbol, if_equal: Symbol) -> None:
    """Record that `high` is above `low`, or else equal to it with `if_equal` at least 0."""
    gap, tie = added(high._form, low._form, -1), inequality(if_equal._form, False)
    if len(gap) > 1:
        above, level = (condition_text(inequality(gap, strict)) for strict in (True, False))
        high._recorder.record(f"(or {above} (and {level} {condition_text(tie)}))")
    elif not gap[ONE]:
        high._recorder.record(tie)
    _note_if_close(high, low, form_text(gap) if len(gap) > 1 else None)
