"""Exact amounts: reading them, writing them, and the few operations that symbols share."""

import numbers
import operator
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Protocol, TypeAlias

from gmpy2 import mpq, mpz

from proofs_checks.model.errors import InputError, quoted

# An exact rational. GMP's `mpq`, which has no types of its own, passes for one. No float does.
Exact: TypeAlias = int | Fraction


class Condition(Protocol):
    """The result of comparing amounts: a `bool`, or a formula, which refuses to be one."""

    def __and__(self, other: "Condition | bool", /) -> "Condition | bool": ...
    def __rand__(self, other: "Condition | bool", /) -> "Condition | bool": ...
    def __or__(self, other: "Condition | bool", /) -> "Condition | bool": ...
    def __ror__(self, other: "Condition | bool", /) -> "Condition | bool": ...
    def __bool__(self) -> bool: ...


Truth: TypeAlias = Condition | bool


class Linear(Protocol):
    """What stands for a number: it can be added, scaled by a constant and compared."""

    def __add__(self, other: "Amount", /) -> "Linear": ...
    def __radd__(self, other: "Amount", /) -> "Linear": ...
    def __sub__(self, other: "Amount", /) -> "Linear": ...
    def __rsub__(self, other: "Amount", /) -> "Linear": ...
    def __mul__(self, factor: Exact, /) -> "Linear": ...
    def __rmul__(self, factor: Exact, /) -> "Linear": ...
    def __lt__(self, other: "Amount", /) -> Truth: ...
    def __le__(self, other: "Amount", /) -> Truth: ...
    def __gt__(self, other: "Amount", /) -> Truth: ...
    def __ge__(self, other: "Amount", /) -> Truth: ...


Amount: TypeAlias = Exact | Linear
MoneyLike: TypeAlias = Fraction | int | float | Decimal | str

MAX_DIGITS = 500_000
MAX_EXPONENT = 1000
MAX_UNITS = 10**30

_SHORT = re.compile(r"(\d+)(?:\.(\d+)|/([1-9]\d*))?", re.ASCII)
_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?", re.ASCII)
_RATIO = re.compile(r"([+-]?\d+) ?/ ?(\d+)", re.ASCII)


class _LowestTerms:
    """Hands `Fraction` a reduced pair, which spares Python's quadratic gcd on long numbers."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: int, denominator: int) -> None:
        self.numerator, self.denominator = numerator, denominator


numbers.Rational.register(_LowestTerms)


def fraction(number: Exact | numbers.Rational) -> Fraction:
    """A reduced rational of any type as a `Fraction`."""
    numerator, denominator = int(number.numerator), int(number.denominator)
    if denominator.bit_length() < 500:
        return Fraction(numerator, denominator)
    return Fraction(_LowestTerms(numerator, denominator))  # type: ignore[call-overload,no-any-return]


def number_of(amount: Amount) -> Fraction:
    """An amount that must be a number here, as GMP's rational. A symbol raises `TypeError`."""
    number: Fraction = mpq(amount)
    return number


def parse_money(text: str) -> Fraction:
    """Read a decimal or `p/q` exactly. GMP does the work, as `int` refuses long numbers."""
    if len(text) < 40 and (short := _SHORT.fullmatch(text)):  # nearly all that a log holds
        whole, part, below = short.groups("")
        return Fraction(int(whole + part), int(below) if below else 10 ** len(part))
    if len(text) > MAX_DIGITS:
        raise InputError(f"a number has more than the limit of {MAX_DIGITS:,} digits")
    text = text.strip()
    if ratio := _RATIO.fullmatch(text):
        if not (denominator := mpz(ratio[2], 10)):
            raise InputError(f"{quoted(text)} divides by zero")
        return fraction(mpq(mpz(ratio[1], 10), denominator))
    if not (decimal := _DECIMAL.fullmatch(text)):
        raise InputError(f"{quoted(text)} is not a finite number; write it like 2.50 or 5/2")
    sign, whole, part, exponent_text = decimal.groups("")
    exponent = mpz(exponent_text or "0", 10)
    if abs(exponent) > MAX_EXPONENT:
        raise InputError(f"{quoted(text)} has an exponent beyond the limit of {MAX_EXPONENT}")
    return fraction(mpz(sign + whole + part, 10) * mpq(10) ** (exponent - len(part)))


def exact(number: object) -> Fraction:
    """Any way of giving money as a `Fraction`. A float means what it prints as: 0.1 is 1/10."""
    if type(number) is Fraction:
        return number
    if isinstance(number, str):
        return parse_money(number)
    if isinstance(number, numbers.Rational) and not isinstance(number, bool):
        return fraction(number)
    if isinstance(number, numbers.Real | Decimal) and not isinstance(number, bool):
        return parse_money(str(number))
    raise InputError(f"{quoted(number)} is not a number")


def non_negative(number: object, what: str) -> Fraction:
    """`number` as an amount of at least zero; `what` names it in the error."""
    try:
        amount = exact(number)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    if amount.numerator < 0:
        raise InputError(f"{what} is negative: {shown(amount)}")
    return amount


def count(number: object, what: str) -> int:
    """`number` as a whole number of units; `what` names it in the error."""
    if type(number) is int and 0 <= number <= MAX_UNITS:
        return number
    amount = non_negative(number, what)
    if amount.denominator != 1:
        raise InputError(f"{what} is not a whole number: {shown(amount)}")
    if amount > MAX_UNITS:
        raise InputError(f"{what} is beyond the limit of 10^30 units")
    return amount.numerator


def money_text(amount: Amount) -> str:
    """The exact form that files hold, `13/6` or `4`, however many digits it takes."""
    return str(mpq(amount))


def decimal_text(amount: Amount, places: int) -> str:
    """`amount` rounded to `places` decimals, with all of them written."""
    scaled = round(mpq(amount) * mpz(10) ** places)
    digits = str(abs(scaled)).rjust(places + 1, "0")
    point = len(digits) - places
    return ("-" if scaled < 0 else "") + digits[:point] + "." * (places > 0) + digits[point:]


def shown(amount: Amount) -> str:
    """An amount for people: exact if that is short, or else a decimal marked with `~`."""
    number = mpq(amount)
    if 10**6 % number.denominator == 0:
        return decimal_text(number, 6).rstrip("0").rstrip(".")
    if number.denominator < 1000 and abs(number.numerator) < 10_000:
        return str(number)
    leading_zeros = len(str(-(-1 // abs(number)) - 1)) if abs(number) < 1 else 0
    if leading_zeros > 12:
        return f"~{decimal_text(number * mpz(10) ** leading_zeros, 3)}e-{leading_zeros}"
    return "~" + decimal_text(number, 3 + leading_zeros)


def quotient(amount: Amount, price: Amount) -> int:
    """How often `price` fits into `amount`. On symbols, bound that by a comparison first."""
    return int(operator.floordiv(amount, price))


def lesser(first: Amount, second: Amount) -> Amount:
    """The smaller amount. On terms this is one formula, where `min` would have to branch."""
    smaller: Amount
    if hasattr(first, "lesser"):
        smaller = first.lesser(second)
    elif hasattr(second, "lesser"):
        smaller = second.lesser(first)
    else:
        smaller = second if second < first else first
    return smaller


def least(amounts: Iterable[Amount]) -> Amount:
    """The smallest of several amounts, without branching on terms."""
    smallest, *others = amounts
    for amount in others:
        smallest = lesser(smallest, amount)
    return smallest
