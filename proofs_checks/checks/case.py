"""A market and an outcome, laid out for the checks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

from gmpy2 import mpq

from proofs_checks.checks.optimality import is_liquid_optimum
from proofs_checks.checks.optimum import liquid_optimum
from proofs_checks.model.errors import located, unknown
from proofs_checks.model.market import Market, indexed
from proofs_checks.model.money import Amount, Exact, Truth, lesser, number_of
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.model.shapes import Exchanges
from proofs_checks.model.trace import Step

_T = TypeVar("_T")


@dataclass
class Case:
    """Buyers are positions. `values` are the bids, and a budget of None is no budget."""

    ids: Sequence[str]
    supply: Polymatroid
    values: Sequence[Amount]
    budgets: Sequence[Amount | None]
    units: Sequence[Exact]
    payments: Sequence[Amount]
    trace: Sequence[Step] | None
    tolerance: Exact

    def breach(self, condition: Truth) -> bool:
        """Whether a condition that breaks the claim is met.

        Checks put every comparison of money through here, joined with `&` and `|`. That lets the
        prover collect the conditions as formulas, and so prove the very check that audits numbers.
        """
        return bool(condition)

    @property
    def numbers(self) -> tuple[list[Fraction], list[Fraction | None]]:
        """The values and budgets, for a check that works on numbers only."""
        budgets = [None if budget is None else number_of(budget) for budget in self.budgets]
        return [*map(number_of, self.values)], budgets

    @cached_property
    def grains(self) -> list[int]:
        """The units as the supply counts them, where they are feasible."""
        return [int(units) for units in self.units]

    @cached_property
    def exchanges(self) -> Exchanges:
        return self.supply.exchanges(self.grains)

    @cached_property
    def rivals(self) -> Sequence[tuple[Sequence[Exact], Amount]]:
        """Allocations with their liquid welfare, among which is the greatest."""
        values, budgets = self.numbers
        optimum = liquid_optimum(self.supply, values, budgets)
        if not is_liquid_optimum(self.supply, values, budgets, optimum):
            raise ArithmeticError("the allocation that was found is not an optimum")
        return [(optimum, self.liquid_welfare_of(optimum))]

    @cached_property
    def liquid_welfare(self) -> Amount:
        return self.liquid_welfare_of(self.units)

    @property
    def social_welfare(self) -> Amount:
        return sum(value * units for value, units in zip(self.values, self.units, strict=True))

    def liquid_welfare_of(self, units: Sequence[Exact]) -> Amount:
        return sum((self.capped(i, self.values[i] * n) for i, n in enumerate(units) if n), mpq(0))

    def capped(self, buyer: int, amount: Amount) -> Amount:
        """`amount`, or the buyer's budget if that is less."""
        budget = self.budgets[buyer]
        return amount if budget is None else lesser(amount, budget)

    def by_id(self, amounts: Iterable[_T]) -> dict[str, _T]:
        return dict(zip(self.ids, amounts, strict=True))


def case_of(market: Market, outcome: Outcome, tolerance: Exact = 0) -> Case:
    """Lay out an outcome in GMP's rationals, which are ten times as quick as `Fraction`."""
    positions = indexed(market).positions
    require_known_buyers(market, outcome)
    return Case(
        list(positions),
        indexed(market).polymatroid,
        [mpq(buyer.bid) for buyer in market.buyers],
        [None if buyer.budget is None else mpq(buyer.budget) for buyer in market.buyers],
        [outcome.allocation.get(name, 0) for name in positions],
        [mpq(outcome.payments.get(name, 0)) for name in positions],
        outcome.trace,
        mpq(tolerance),
    )


def require_known_buyers(market: Market, outcome: Outcome) -> None:
    mentions: dict[str, Iterable[str]] = {
        "allocation": outcome.allocation,
        "payments": outcome.payments,
    }
    mentions["trace"] = (
        name
        for step in outcome.trace or ()
        for name in (step.buyer, *step.clinches, *step.drop_outs)
        if name is not None
    )
    for place, names in mentions.items():
        for name in names:
            if name not in indexed(market).positions:
                with located(place):
                    raise unknown("buyer", name, indexed(market).positions)
