"""Floats and decimals as exact numbers, and exact numbers in the type that some code expects."""

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from proofs_checks.model.money import Exact, fraction

# A proof starts with the first, and takes the others too if the code can tell them apart.
KINDS: dict[str, type] = {"Fraction": Fraction, "float": float, "Decimal": Decimal, "int": int}
NOISE = Fraction(1, 10**9)  # a share of the amounts at stake that rounding is taken to stay within

_LAST_DIGITS = Fraction(1, 10**13)
_SIMPLE = 10**6


@lru_cache(maxsize=4096, typed=True)
def meant(number: float | Decimal) -> Fraction:
    """What a finite float or decimal stands for: 0.1 is 1/10, and so is 1 - 0.9."""
    printed = Fraction(str(number))
    if len(Decimal(str(number)).normalize().as_tuple().digits) <= 12:
        return printed
    simple = printed.limit_denominator(_SIMPLE)
    return simple if abs(simple - printed) <= _LAST_DIGITS * abs(printed) else printed


def kind_of(number: object) -> type | None:
    """Which of the `KINDS` a plain number acts as."""
    kind = type(number)
    if kind in (int, float, Fraction, Decimal):
        return kind
    if issubclass(kind, numbers.Integral) or kind.__name__ in ("bool", "bool_"):
        return int
    if issubclass(kind, numbers.Rational):
        return Fraction
    return (
        float if issubclass(kind, numbers.Real) else Decimal if issubclass(kind, Decimal) else None
    )


def reading(number: Any, kind: type) -> Exact | float:
    """A plain number of this kind, exactly. Only what is not finite stays a float."""
    if kind is int:
        return int(number)
    if kind is Fraction:
        return fraction(number)
    if not math.isfinite(number):
        return float(number)
    return meant(float(number) if kind is float else number)


def in_kind(amount: Exact, kind: type) -> Any:
    exact = fraction(amount)
    if kind is Decimal:
        return Decimal(exact.numerator) / exact.denominator
    return kind(exact)


def fits(amount: Exact, kind: type) -> bool:
    """Whether this kind holds the amount without rounding, with room to spare."""
    scale = 2**24 if kind is float else 10**9
    return not scale % amount.denominator and -(10**8) < amount < 10**8
