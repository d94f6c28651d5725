"""A market's payments as formulas, from one run of the clock on symbols."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from proofs_checks.harness.own_clock import OwnClock
from proofs_checks.model.errors import InputError
from proofs_checks.model.market import Market, indexed
from proofs_checks.model.supply_view import SupplyView
from proofs_checks.symbolic.linear import Form, Inequality, negated
from proofs_checks.symbolic.recorder import Recorder
from proofs_checks.symbolic.solver import Solver
from proofs_checks.symbolic.symbols import form_of, symbols_of
from verified_clinch.mechanisms.clinching import clinching

MOST_BUYERS = 30
MOST_UNITS = 1000


@dataclass(frozen=True)
class Formulas:
    """SymPy expressions in `v_ID`, a bid, and `B_ID`, a budget, which are positive.

    Wherever all of `region` is true, the allocation is the same and the payments are these.
    """

    payments: Mapping[str, Any]
    region: Sequence[Any]


def formulas(market: Market) -> Formulas:
    size, supply = len(market.buyers), indexed(market).polymatroid
    if size > MOST_BUYERS or supply.total > MOST_UNITS:
        raise InputError(f"formulas are for at most {MOST_BUYERS} buyers and {MOST_UNITS:,} units")
    labels = [f"{letter}_{buyer.id}" for letter in "vB" for buyer in market.buyers]
    amounts: list[Any] = [b.bid for b in market.buyers] + [b.budget for b in market.buyers]
    varying = [k for k, amount in enumerate(amounts) if amount]  # 0 and "no budget" stay fixed
    recorder = Recorder([amounts[k] for k in varying], supply)
    for k, symbol in zip(varying, symbols_of(recorder), strict=True):
        amounts[k] = symbol
    clock = OwnClock(clinching)
    attempt = clock.attempt(recorder, amounts[:size], amounts[size:], SupplyView(market))
    assert attempt.decision, attempt.obstacle
    symbols = [*(sympy.Symbol(labels[k]) for k in varying), 1]

    def expression(form: Form) -> Any:
        terms = zip(form, symbols, strict=True)
        return sympy.Add(
            *(sympy.Rational(int(c.numerator), int(c.denominator)) * x for c, x in terms)
        )

    def relation(condition: Inequality) -> Any:
        *form, strict = condition
        below, above = (expression(tuple(max(sign * c, 0) for c in form)) for sign in (-1, 1))
        return (sympy.Lt if strict else sympy.Le)(below, above, evaluate=False)

    payments = [expression(form_of(paid, recorder)) for paid in attempt.decision.payments]
    region = _without_the_implied(list(recorder.conditions), len(varying))
    return Formulas(
        dict(zip(indexed(market).positions, payments, strict=True)), [*map(relation, region)]
    )


def _without_the_implied(conditions: list[Inequality], size: int) -> list[Inequality]:
    solver = Solver([f"x{k}" for k in range(size)])
    for condition in reversed(list(conditions)):
        others = [other for other in conditions if other != condition]
        if not solver.solution("implied", solver.region((*others, negated(condition)))):
            conditions = others
    return conditions
