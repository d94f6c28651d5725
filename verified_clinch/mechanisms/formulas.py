"""A market's payments as formulas, from one run of the clock on symbols."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from proofs_checks.harness.own_clock import OwnClock
from proofs_checks.model.errors import InputError
from proofs_checks.model.market import Market, indexed
from proofs_checks.model.supply_view import SupplyView
from proofs_checks.symbolic.linear import Form, Inequality, all_of, negated, scaled
from proofs_checks.symbolic.recorder import Bounds, Recorder
from proofs_checks.symbolic.solver import Solver, Unsat
from proofs_checks.symbolic.symbols import form_of, symbol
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
    names = {f"x{k}": sympy.Symbol(labels[k]) for k in varying}
    recorder = Recorder({f"x{k}": amounts[k] for k in varying}, Bounds(comparisons=sys.maxsize))
    for k in varying:
        amounts[k] = symbol(f"x{k}", recorder)
    clock = OwnClock(clinching)
    attempt = clock.attempt(recorder, amounts[:size], amounts[size:], SupplyView(market))
    assert attempt.decision, attempt.obstacle

    def expression(form: Form) -> Any:
        rationals = {
            x: sympy.Rational(int(c.numerator), int(c.denominator)) for x, c in form.items()
        }
        return sympy.Add(*(c * names.get(x, 1) for x, c in rationals.items()))

    def relation(condition: Inequality) -> Any:
        whole = scaled(condition.form, condition.bottom)
        below, above = (
            expression({x: sign * c for x, c in whole.items() if sign * c > 0}) for sign in (-1, 1)
        )
        return (sympy.Lt if condition.strict else sympy.Le)(below, above, evaluate=False)

    payments = [expression(form_of(paid)) for paid in attempt.decision.payments]
    conditions = [c for c in recorder.region if isinstance(c, Inequality)]
    region = _without_the_implied(conditions, list(names))
    return Formulas(
        dict(zip(indexed(market).positions, payments, strict=True)), [*map(relation, region)]
    )


def _without_the_implied(conditions: list[Inequality], names: list[str]) -> list[Inequality]:
    solver = Solver(names, all_of(f"(> {name} 0.0)" for name in names))
    for condition in reversed(list(conditions)):
        others = [other for other in conditions if other != condition]
        if isinstance(
            solver.decide("implied", solver.region((*others, negated(condition)))), Unsat
        ):
            conditions = others
    return conditions
