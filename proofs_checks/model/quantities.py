"""Quantities. Users see them in their own unit, and the algorithms count whole grains."""

from fractions import Fraction

from gmpy2 import mpz, remove

from proofs_checks.model.errors import InputError
from proofs_checks.model.money import (
    MAX_UNITS,
    Exact,
    count,
    decimal_text,
    money_text,
    non_negative,
    shown,
)


def plainest(number: Exact) -> Exact:
    """An `int` if it is whole."""
    return int(number.numerator) if number.denominator == 1 else number


def positive(number: object, what: str) -> Fraction:
    if not (amount := non_negative(number, what)):
        raise InputError(f"{what} must be above 0")
    return amount


def any_quantity(number: object, what: str) -> Exact:
    """`number` as a quantity whose grain is not known yet."""
    if type(number) is int:
        return count(number, what)
    if (amount := non_negative(number, what)) > MAX_UNITS:
        raise InputError(f"{what} is beyond the limit of 10^30 units")
    return plainest(amount)


def quantity(number: object, what: str, grain: Exact) -> Exact:
    """`number` as a multiple of `grain`; `what` names it in the error."""
    amount = any_quantity(number, what)
    if grain == 1:
        if type(amount) is not int:
            words = "parts of a unit need a grain, as with --grain 0.1"
            raise InputError(f"{what} is not a whole number: {shown(amount)}; {words}")
        return amount
    if amount % grain:
        raise InputError(
            f"{what} is {exact_text(amount)}, which is no multiple of the grain {exact_text(grain)}"
        )
    if amount > MAX_UNITS * grain:
        raise InputError(f"{what} is beyond the limit of 10^30 grains")
    return amount


def grains_in(amount: Exact, grain: Exact) -> int:
    return int(amount // grain)


def units_in(grains: int, grain: Exact) -> Exact:
    return grains if grain == 1 else plainest(grains * grain)


def decimal_places(number: Exact) -> int | None:
    """How many decimals write `number` exactly, if any number of them does."""
    odd, twos = remove(mpz(number.denominator), 2)
    rest, fives = remove(odd, 5)
    return int(max(twos, fives)) if rest == 1 else None


def exact_text(number: Exact) -> str:
    """As people write it: `0.3`, and `1/3` only where no decimal is exact."""
    places = decimal_places(number)
    return money_text(number) if places is None else decimal_text(number, places)


def written(amount: Exact) -> int | str:
    """A quantity for a file: a number if it is whole, and else exact text."""
    return int(amount) if amount.denominator == 1 else exact_text(amount)


def units_text(amount: Exact) -> str:
    """`1 unit`, `1,200 units` or `0.5 units`."""
    if amount.denominator == 1:
        return f"{int(amount):,} unit{'s' * (amount != 1)}"
    whole, point, part = (text := exact_text(amount)).partition(".")
    if len(text) >= 40:
        return f"{shown(amount)} units"
    return f"{int(whole):,}.{part} units" if point and amount >= 1 else f"{text} units"
