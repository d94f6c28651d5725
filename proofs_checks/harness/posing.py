"""An amount as a user's code sees it: exact, but posing as a float, a `Fraction` or a `Decimal`."""

import decimal
import math
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from proofs_checks.harness.floats import KINDS, fits, in_kind, kind_of, reading
from proofs_checks.harness.stage import CURRENT, StandIn, Trait, give_up, on_stage
from proofs_checks.symbolic.rounding import ROUNDINGS, towards_zero
from proofs_checks.symbolic.symbols import (
    Symbolic,
    constant,
    form_of,
    half_even,
    is_constant,
    sample_of,
)
from proofs_checks.symbolic.unknown import Unknown, recorder_of

_LEAST_PRECISION = 15
_HIGHEST_POWER = 4


def _binary(apply: Callable[[Any, Any, type], Any], flip: bool = False) -> Callable[..., Any]:
    def method(self: "Number", other: object) -> Any:
        if (theirs := _operand(other)) is None:
            return NotImplemented
        kind = _joint_kind(self._kind, theirs[1], apply is _divide)
        if _is_infinite(theirs[0]):  # then only the amount's sign matters
            sign = float((self > 0) - (self < 0)) if apply in (_multiply, _divide) else 1.0
            return apply(theirs[0], sign, float) if flip else apply(sign, theirs[0], float)
        pair = _pinned_if_whole(self, other) if apply is _multiply else (self._value, theirs[0])
        return posing(apply(pair[flip], pair[not flip], kind), kind)

    return method


def _add(first: Any, second: Any, kind: type) -> Any:
    return first + second


def _subtract(first: Any, second: Any, kind: type) -> Any:
    return first - second


def _multiply(first: Any, second: Any, kind: type) -> Any:
    return first * second


def _divide(first: Any, second: Any, kind: type) -> Any:
    return first / second


def _quotient(first: Any, second: Any, kind: type) -> Any:
    return towards_zero(first / second) if kind is Decimal else first // second


def _remainder(first: Any, second: Any, kind: type) -> Any:
    return first - _quotient(first, second, kind) * second


class Number(Unknown, StandIn):
    __slots__ = ("_kind", "_value")

    def __init__(self, value: Symbolic, kind: type) -> None:
        self._recorder, self._value, self._kind = recorder_of(value), value, kind

    def _poses_as(self) -> type:
        on_stage().traits.add(Trait.TYPED)
        return self._kind

    def _exceeds(self, other: object, strict: bool, flip: bool) -> bool:
        if (theirs := _operand(other)) is None:
            return NotImplemented  # type: ignore[no-any-return]
        return self._value._exceeds(theirs[0], strict, flip)

    __add__, __radd__ = _binary(_add), _binary(_add, flip=True)
    __sub__, __rsub__ = _binary(_subtract), _binary(_subtract, flip=True)
    __mul__, __rmul__ = _binary(_multiply), _binary(_multiply, flip=True)
    __truediv__, __rtruediv__ = _binary(_divide), _binary(_divide, flip=True)
    __mod__, __rmod__ = _binary(_remainder), _binary(_remainder, flip=True)

    def __floordiv__(self, other: object) -> Any:
        return _as_quotient(_binary(_quotient)(self, other))

    def __rfloordiv__(self, other: object) -> Any:
        return _as_quotient(_binary(_quotient, flip=True)(self, other))

    def __divmod__(self, other: object) -> Any:
        return self // other, self % other

    def __pow__(self, exponent: Any, modulus: None = None) -> Any:
        if is_amount(exponent) or exponent not in range(_HIGHEST_POWER + 1):
            give_up("an amount is used in a power")
        return math.prod([self] * int(exponent)) * (exponent * 0 + 1)

    def __neg__(self) -> Any:
        return posing(-self._value, self._kind)

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return posing(abs(self._value), self._kind)

    def __floor__(self) -> Any:
        return self._whole(math.floor)

    def __ceil__(self) -> Any:
        return self._whole(math.ceil)

    def __trunc__(self) -> Any:
        return self._whole(towards_zero)

    def __round__(self, digits: int | None = None) -> Any:
        if digits is None:
            return self._whole(half_even)
        if self._kind is int and digits >= 0:
            return self
        rounding = _context_rounding(None) if self._kind is Decimal else half_even
        return self._rounded(Fraction(10) ** -operator.index(digits), rounding)

    def _whole(self, rounding: Callable[[Any], Any]) -> Any:
        return self if self._kind is int else posing(rounding(self._value), int)

    def _rounded(self, step: Fraction, rounding: Callable[[Any], Any]) -> Any:
        return posing(rounding(self._value / step) * step, self._kind)

    # Compiled code wants a real number. For text any will do, and a whole one can be pinned down.

    def __float__(self) -> float:
        if _rendering():
            return float(self._shown())
        if not is_constant(self._value):
            on_budgets = all("value" not in atom for atom in form_of(self._value))
            give_up(
                "compiled code converts an amount to a float", "--budgets" if on_budgets else None
            )
        self._recorder.rounded = True
        on_stage().traits.add(Trait.INEXACT)
        return float(sample_of(self._value))

    def __int__(self) -> int:
        return (
            int(self._shown())
            if _rendering()
            else int(self._value // 1 if self >= 0 else math.ceil(self._value) // 1)
        )

    def __index__(self) -> int:
        if self._kind is not int:
            on_stage().traits.add(Trait.TYPED)
            raise TypeError(f"{self._kind.__name__!r} object cannot be interpreted as an integer")
        return int(self)

    def __str__(self) -> str:
        return str(self._shown())

    def __repr__(self) -> str:
        return repr(self._shown())

    def __format__(self, spec: str) -> str:
        if spec and CURRENT.stage:
            CURRENT.stage.traits.add(Trait.TYPED)
        return format(self._shown(), spec)

    def _shown(self) -> Any:
        if stage := CURRENT.stage:
            if not stage.rendering:
                give_up("compiled code converts an amount to text")
            stage.rendered += 1
        return in_kind(sample_of(self._value), self._kind)

    def __getattr__(self, name: str) -> Any:
        if (
            name.startswith("__")
            and CURRENT.stage
            and any(hasattr(k, name) for k in KINDS.values())
        ):
            CURRENT.stage.traits.add(Trait.TYPED)
        if name.startswith("_") or not any(hasattr(kind, name) for kind in KINDS.values()):
            if name in _OF_NUMPY_SCALARS and self._kind in (float, int):
                return _OF_NUMPY_SCALARS[name].__get__(self)
            raise AttributeError(f"{self._kind.__name__!r} object has no attribute {name!r}")
        getattr(self._poses_as(), name)  # it raises what the real type would
        if name in ("real", "imag"):
            return self if name == "real" else self * 0
        if name not in _METHODS:
            give_up(f"an amount's {name} cannot be followed")
        return _METHODS[name].__get__(self)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return on_stage().substitute(getattr(ufunc, method))(*inputs, **options)


def _quantize(number: Number, exp: Decimal, rounding: str | None = None) -> Any:
    step = Fraction(10) ** int(Decimal(exp).as_tuple().exponent)
    return number._rounded(step, _context_rounding(rounding))


def _to_integral(number: Number, rounding: str | None = None) -> Any:
    return _quantize(number, Decimal(1), rounding)


_METHODS: dict[str, Any] = {
    "quantize": _quantize,
    "to_integral": _to_integral,
    "to_integral_value": _to_integral,
    "is_integer": lambda number: math.floor(number) == number,
    "is_finite": lambda number: True,
    "is_infinite": lambda number: False,
    "is_nan": lambda number: False,
    "is_zero": lambda number: not number,
    "is_signed": lambda number: number < 0,
    "normalize": lambda number: number,
    "conjugate": lambda number: number,
    "copy_abs": lambda number: abs(number),
    "max": lambda number, other: max(number, other),
    "min": lambda number, other: min(number, other),
}
# An entry of an array has these. Where a plain float lacks them, the run on numbers says so.
_OF_NUMPY_SCALARS: dict[str, Any] = {
    "item": lambda number: number,
    "copy": lambda number: number,
    "round": lambda number, decimals=0: round(number, decimals),
    "astype": lambda number, kind: on_stage().substitute(kind)(number),
}


def _context_rounding(mode: str | None) -> Callable[[Any], Any]:
    if (mode := mode or decimal.getcontext().rounding) not in ROUNDINGS:
        give_up(f"the rounding {mode} cannot be followed")
    return ROUNDINGS[mode]


def _rendering() -> bool:
    return CURRENT.stage is None or bool(CURRENT.stage.rendering)


def _is_infinite(value: object) -> bool:
    return type(value) is float


def _operand(thing: Any) -> tuple[Any, type] | None:
    if type(thing) is Number:
        return thing._value, thing._kind
    if type(thing) is int:
        return thing, int
    if (kind := kind_of(thing)) is None:
        return None
    value = reading(thing, kind)
    if kind in (float, Decimal) and not _is_infinite(value) and value != thing:
        (stage := on_stage()).traits.add(Trait.INEXACT)
        stage.recorder.rounded = True
    return value, kind


def _joint_kind(first: type, second: type, dividing: bool) -> type:
    if first is second or second is int or first is int:
        kind = second if first is int else first
        return float if dividing and kind is int else kind
    on_stage().traits.add(Trait.TYPED)  # with another type for the amounts, this may fail or work
    if Decimal in (first, second):
        raise TypeError(f"unsupported operand types: {first.__name__!r} and {second.__name__!r}")
    return float


def _pinned_if_whole(first: Number, second: Any) -> tuple[Any, Any]:
    """Trying each whole number in turn keeps a product of two amounts linear."""
    if type(second) is Number and not is_constant(first._value) and not is_constant(second._value):
        if first._kind is int:
            return int(first), second._value
        if second._kind is int:
            return first._value, int(second)
    return first._value, value_of(second)


def _as_quotient(result: Any) -> Any:
    """`//` on `Fraction`s gives an `int`."""
    exact = type(result) is Number and result._kind is Fraction
    return posing(result._value, int) if exact else result


def posing(value: Any, kind: type) -> Any:
    """A symbol or an exact number as the code should see it."""
    stage = on_stage()
    if not issubclass(type(value), Symbolic):
        value = constant(value, stage.recorder)
    if kind is int and is_constant(value):
        return int(sample_of(value))
    if kind is float or kind is Decimal:
        stage.traits.add(Trait.INEXACT)
        stage.recorder.rounded |= not fits(sample_of(value), kind)
        if kind is Decimal and decimal.getcontext().prec < _LEAST_PRECISION:
            give_up(
                f"decimals of under {_LEAST_PRECISION} digits are too coarse to be read exactly"
            )
    return Number(value, kind)


def is_amount(thing: object) -> bool:
    return type(thing) is Number


def is_number(thing: object) -> bool:
    return type(thing) is Number or kind_of(thing) is not None


def value_of(number: Any) -> Any:
    """The symbol or the exact number behind an amount or a plain number."""
    if (operand := _operand(number)) is None:
        raise TypeError(f"{type(number).__name__!r} is not a number")
    return operand[0]


def acts_as(number: Any) -> type | None:
    """The kind of an amount or a plain number. Unlike a type test, this is not the code's doing."""
    return number._kind if type(number) is Number else kind_of(number)


def converted(number: Number, kind: type) -> Any:
    return math.trunc(number) if kind is int else posing(number._value, kind)
