"""Linear forms and inequalities, and their text in SMT-LIB.

A form is linear in its atoms. An atom is an unknown's name or, for what is not linear (a floor, a
product, a ratio), the SMT-LIB term that stands for it.
"""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from proofs_checks.model.money import Exact

ONE = ""  # the atom of the constant, which every form has
Form: TypeAlias = Mapping[str, Fraction]  # no coefficient but the constant is 0
Point: TypeAlias = Mapping[str, Fraction]

_NAME = re.compile(r"[a-z_]+\d[\d_]*")


class Inequality(NamedTuple):
    """The sum of the terms, whose coefficients are coprime, is at least or above top / bottom."""

    terms: tuple[tuple[str, int], ...]
    top: int
    bottom: int
    strict: bool

    @property
    def form(self) -> Form:
        """What is at least, or above, 0."""
        return {ONE: mpq(-self.top, self.bottom), **{atom: mpq(c) for atom, c in self.terms}}


Condition: TypeAlias = Inequality | str  # the text is any formula
Region: TypeAlias = tuple[Condition, ...]


def inequality(form: Form, strict: bool) -> Inequality:
    """That a form, which is not constant, is above 0 or at least 0."""
    return _inequality(tuple(form.items()), strict)


@lru_cache(maxsize=1 << 16)
def _inequality(items: tuple[tuple[str, Fraction], ...], strict: bool) -> Inequality:
    (_, constant), *terms = sorted(items)
    scale = mpq(lcm(*(c.denominator for _, c in terms)), gcd(*(c.numerator for _, c in terms)))
    bound = -constant * scale
    whole = tuple((atom, int(c * scale)) for atom, c in terms)
    return Inequality(whole, int(bound.numerator), int(bound.denominator), strict)


def negated(condition: Inequality) -> Inequality:
    terms, top, bottom, strict = condition
    return Inequality(tuple((atom, -c) for atom, c in terms), -top, bottom, not strict)


def added(first: Form, second: Form, factor: Exact = 1) -> Form:
    """`first` + `factor` * `second`."""
    total = dict(first)
    for atom, c in second.items():
        if (c := total.get(atom, 0) + (c if factor == 1 else c * factor)) or not atom:
            total[atom] = c
        else:
            total.pop(atom, None)
    return total


def scaled(form: Form, factor: Exact) -> Form:
    return {atom: c * factor for atom, c in form.items()} if factor else {ONE: mpq(0)}


def is_unknown(atom: str) -> bool:
    return not atom.startswith("(")


def value_at(form: Form, point: Point) -> Fraction:
    return sum((c * point[atom] for atom, c in form.items() if atom), form[ONE])


def names_in(text: str) -> list[str]:
    """The unknowns that a term or a formula mentions. Their names end in a number."""
    return list(dict.fromkeys(_NAME.findall(text)))


def renamed(text: str, names: Mapping[str, str]) -> str:
    return _NAME.sub(lambda name: names.get(name[0], name[0]), text) if names else text


def number_text(number: Exact) -> str:
    top, bottom = mpq(number).as_integer_ratio()  # Python refuses to print long integers
    text = f"{abs(top)}.0" if bottom == 1 else f"(/ {abs(top)}.0 {bottom}.0)"
    return f"(- {text})" if top < 0 else text


def joined(operator: str, parts: Iterable[str], empty: str) -> str:
    parts = list(parts)
    return f"({operator} {' '.join(parts)})" if len(parts) > 1 else parts[0] if parts else empty


def all_of(parts: Iterable[str]) -> str:
    return joined("and", parts, "true")


def any_of(parts: Iterable[str]) -> str:
    return joined("or", parts, "false")


def sum_of(parts: Iterable[str]) -> str:
    return joined("+", parts, "0.0")


def _term_text(atom: str, c: Exact) -> str:
    return number_text(c) if not atom else atom if c == 1 else f"(* {number_text(c)} {atom})"


def form_text(form: Form) -> str:
    return sum_of(_term_text(atom, c) for atom, c in sorted(form.items(), reverse=True) if c)


@lru_cache(maxsize=1 << 16)
def condition_text(condition: Condition) -> str:
    if isinstance(condition, str):
        return condition
    # An inequality and its negation share one atom, which lets the solver see them as opposites.
    if condition.terms[0][1] < 0:
        return f"(not {condition_text(negated(condition))})"
    left = sum_of(_term_text(*term) for term in condition.terms)
    bound = number_text(mpq(condition.top, condition.bottom))
    return f"({'>' if condition.strict else '>='} {left} {bound})"
