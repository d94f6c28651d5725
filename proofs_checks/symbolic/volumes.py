"""Exact integrals over the draws, which are uniform from 0 to 1, within linear bounds."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import NamedTuple, TypeAlias

from proofs_checks.model.money import fraction
from proofs_checks.symbolic.linear import (
    ONE,
    Condition,
    Form,
    Inequality,
    Region,
    added,
    condition_text,
    is_unknown,
    names_in,
    scaled,
)
from proofs_checks.symbolic.recorder import DRAW

_Polynomial: TypeAlias = dict[tuple[str, ...], Fraction]  # by the sorted factors of a monomial
_MOST_TANGLED = 6  # draws that are compared with each other


class TangledError(Exception):
    """The draws cannot be integrated out, as where one is compared with an amount."""


class Cell(NamedTuple):
    """A path's conditions on the draws, apart from those on all else."""

    on_draws: tuple[Inequality, ...]
    rest: Region

    @property
    def probability(self) -> Fraction:
        return _moment(self.on_draws, ONE)

    def weighted(self, form: Form) -> Form:
        """The integral of a form over the cell."""
        total: Form = {ONE: Fraction(0)}
        for atom, c in form.items():
            if _is_draw(atom):
                total = added(total, {ONE: c * _moment(self.on_draws, atom)})
            elif mentions_draws(atom):
                raise TangledError
            else:
                total = added(total, {atom: c * self.probability})
        return total


def _is_draw(atom: str) -> bool:
    return is_unknown(atom) and atom.startswith(DRAW)


def mentions_draws(text: str) -> bool:
    return any(map(_is_draw, names_in(text)))


def cell_of(region: Iterable[Condition]) -> Cell:
    on_draws, rest = [], []
    for condition in region:
        if isinstance(condition, Inequality) and all(_is_draw(x) for x, _ in condition.terms):
            on_draws.append(condition)
        elif mentions_draws(condition_text(condition)):
            raise TangledError
        else:
            rest.append(condition)
    return Cell(tuple(on_draws), tuple(rest))


@lru_cache(maxsize=4096)
def _moment(conditions: tuple[Inequality, ...], atom: str) -> Fraction:
    """The integral of one draw, or of 1."""
    draws = sorted({x for c in conditions for x, _ in c.terms} | {atom} - {ONE})
    if len({x for c in conditions if len(c.terms) > 1 for x, _ in c.terms}) > _MOST_TANGLED:
        raise TangledError
    cube: list[Form] = [{ONE: Fraction(k), x: Fraction(1 - 2 * k)} for x in draws for k in (0, 1)]
    forms = [{x: fraction(c) for x, c in condition.form.items()} for condition in conditions]
    return _integral({(atom,) if atom else (): Fraction(1)}, [*cube, *forms], draws)


def _integral(integrand: _Polynomial, bounds: Sequence[Form], draws: Sequence[str]) -> Fraction:
    """Where all the bounds are at least 0. Each choice of a draw's two tightest is one term."""
    if any(len(bound) == 1 and bound[ONE] < 0 for bound in bounds):
        return Fraction(0)
    if not draws:
        return integrand.get((), Fraction(0))
    x, total = draws[0], Fraction(0)
    lows, highs = (
        _distinct(
            scaled({k: c for k, c in b.items() if k != x}, -1 / b[x])
            for b in bounds
            if sign * b.get(x, 0) > 0
        )
        for sign in (1, -1)
    )
    for low, high in product(lows, highs):
        tightest = [added(low, other, -1) for other in lows] + [
            added(other, high, -1) for other in highs
        ]
        rest = [*(b for b in bounds if x not in b), *tightest, added(high, low, -1)]
        total += _integral(_between(integrand, x, low, high), rest, draws[1:])
    return total


def _distinct(forms: Iterable[Form]) -> list[Form]:
    return list({frozenset(form.items()): form for form in forms}.values())


def _between(integrand: _Polynomial, x: str, low: Form, high: Form) -> _Polynomial:
    result: _Polynomial = defaultdict(Fraction)
    for (monomial, c), (sign, end) in product(integrand.items(), ((1, high), (-1, low))):
        power, others = monomial.count(x) + 1, [y for y in monomial if y != x]
        for factors in product(end.items(), repeat=power):
            term = sign * c / power
            for _, coefficient in factors:
                term *= coefficient
            result[tuple(sorted(others + [y for y, _ in factors if y]))] += term
    return result
