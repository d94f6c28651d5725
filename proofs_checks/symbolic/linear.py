"""Linear forms and inequalities, and their text in SMT-LIB."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import gcd, lcm
from typing import Any, TypeAlias

# A coefficient for each variable, and then the constant.
Form: TypeAlias = tuple[Any, ...]
# A form in coprime integers, and then 1 for "is above 0" or 0 for "is at least 0".
Inequality: TypeAlias = tuple[int, ...]
Region: TypeAlias = tuple[Inequality, ...]


@lru_cache(maxsize=1 << 16)
def inequality(form: Form, strict: bool) -> Inequality:
    scale = lcm(*(c.denominator for c in form))
    whole = [int(c * scale) for c in form]
    shared = gcd(*whole)
    return (*(c // shared for c in whole), int(strict))


def negated(condition: Inequality) -> Inequality:
    return (*(-c for c in condition[:-1]), 1 - condition[-1])


def value_at(form: Form, point: Sequence[Any]) -> Any:
    return sum((c * x for c, x in zip(form, point, strict=False) if c), form[-1])


def number_text(number: Any) -> str:
    top, bottom = number.numerator, number.denominator
    text = f"{abs(top)}.0" if bottom == 1 else f"(/ {abs(top)}.0 {bottom}.0)"
    return f"(- {text})" if top < 0 else text


def joined(operator: str, parts: Iterable[str], empty: str) -> str:
    parts = list(parts)
    return f"({operator} {' '.join(parts)})" if len(parts) > 1 else parts[0] if parts else empty


def all_of(parts: Iterable[str]) -> str:
    return joined("and", parts, "true")


def any_of(parts: Iterable[str]) -> str:
    return joined("or", parts, "false")


def form_text(form: Form, names: Sequence[str]) -> str:
    terms = [
        name if c == 1 else f"(* {number_text(c)} {name})"
        for c, name in zip(form, names, strict=False)
        if c
    ]
    return joined("+", [*terms, number_text(form[-1])] if form[-1] else terms, "0.0")


def inequality_text(condition: Inequality, names: Sequence[str]) -> str:
    # An inequality and its negation share one atom, which lets the solver see them as opposites.
    if next(c for c in condition if c) < 0:
        return f"(not {inequality_text(negated(condition), names)})"
    return f"({'>' if condition[-1] else '>='} {form_text(condition[:-1], names)} 0.0)"
