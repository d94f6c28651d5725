"""The two families of Proposition 5.5, derived with SymPy for every whole k from 2 on.

The market has k units and two buyers with the budget k. The first values a unit at 1, and the
second at k. Every `min` and `max` below is settled by SymPy for all such k at once.
"""

from typing import Any, NamedTuple

import sympy

k = sympy.Symbol("k", integer=True, positive=True)
_excess = sympy.Symbol("excess", integer=True, nonnegative=True)


class UndecidedError(Exception):
    """An inequality is not known to go the same way for every k."""


def at_most(low: Any, high: Any, strictly: bool = False) -> bool:
    gap = sympy.factor(sympy.sympify(high - low).subs(k, _excess + 2))
    if (answer := gap.is_positive if strictly else gap.is_nonnegative) is None:
        raise UndecidedError(f"{low} against {high}")
    return bool(answer)


def _lesser(first: Any, second: Any) -> Any:
    try:
        return first if at_most(first, second) else second
    except UndecidedError:
        return second if at_most(second, first) else first


def clock(values: list[Any], budgets: list[Any], units: Any) -> tuple[list[Any], list[Any]]:
    """Algorithm 1 on one pool with two buyers, until all is sold."""
    caps, held, paid = [units + 1] * 2, [sympy.S.Zero] * 2, [sympy.S.Zero] * 2
    while sympy.simplify(sum(held) - units) != 0:
        due = [(values[i], False, i) for i in (0, 1)]
        due += [((budgets[i] - paid[i]) / (caps[i] - held[i]), True, i) for i in (0, 1)]
        price, by_budget, j = due[0]
        for update in due[1:]:
            if at_most(update[0], price, strictly=True):
                price, by_budget, j = update
        caps[j] = caps[j] - 1 if by_budget else held[j]
        owed = units - _lesser(caps[j], units)
        paid[1 - j] += price * (owed - held[1 - j])
        held[1 - j] = owed
    return held, paid


def liquid_welfare(values: list[Any], budgets: list[Any], units: list[Any]) -> Any:
    return sum(_lesser(v * x, b) for v, b, x in zip(values, budgets, units, strict=True))


class Family(NamedTuple):
    reached: Any
    optimum: Any

    @property
    def ratio(self) -> Any:
        return sympy.simplify(self.reached / self.optimum)

    @property
    def limit(self) -> Any:
        return sympy.limit(self.ratio, k, sympy.oo)


_VALUES, _BUDGETS = [sympy.S.One, k], [k, k]


def _optimum() -> Any:
    """One unit exhausts the second buyer's budget, so she gets one or none."""
    with_one, with_none = (liquid_welfare(_VALUES, _BUDGETS, [k - n, n]) for n in (1, 0))
    return with_one + with_none - _lesser(with_one, with_none)


def clinching_family() -> Family:
    """Part (i): what the auction reaches."""
    return Family(liquid_welfare(_VALUES, _BUDGETS, clock(_VALUES, _BUDGETS, k)[0]), _optimum())


def truthful_family() -> Family:
    """Part (ii): a bound for any truthful mechanism. With equal values one buyer gets at most half
    of the units, and by Myerson's lemma no more than that when her value falls to 1."""
    return Family(liquid_welfare(_VALUES, _BUDGETS, [k / 2, k]), _optimum())
