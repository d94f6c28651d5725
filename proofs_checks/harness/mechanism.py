"""What the prover asks of any mechanism: a run on numbers, and a run on symbols."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from proofs_checks.model.market import Market, indexed
from proofs_checks.model.money import Amount, exact, fraction
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.supply_view import Decision, SupplyView
from proofs_checks.symbolic.recorder import Recorder
from proofs_checks.symbolic.symbols import sample_of


class MechanismError(Exception):
    """The mechanism crashed, hung or gave no proper outcome."""


class Attempt(NamedTuple):
    """A run on symbols: its decision, or else why there is none."""

    decision: Decision | None
    obstacle: str | None = None
    crashed: bool = False  # on numbers too


@dataclass(frozen=True)
class Mechanism(ABC):
    """`function` takes bids, budgets and a supply."""

    function: Callable[[list[Amount], list[Amount], SupplyView], Any]

    def __call__(self, market: Market) -> Outcome:
        """The outcome on a concrete market."""
        bids = [buyer.bid for buyer in market.buyers]
        budgets = [buyer.budget for buyer in market.buyers]
        units, payments, trace = self.decide(bids, budgets, SupplyView(market))
        ids = indexed(market).positions
        return Outcome(
            dict(zip(ids, units, strict=True)),
            dict(zip(ids, map(exact, payments), strict=True)),
            trace,
        )

    @abstractmethod
    def decide(
        self, bids: Sequence[Amount], budgets: Sequence[Amount | None], supply: SupplyView
    ) -> Decision: ...

    @abstractmethod
    def attempt(
        self,
        recorder: Recorder,
        bids: Sequence[Amount],
        budgets: Sequence[Amount | None],
        supply: SupplyView,
    ) -> Attempt:
        """Run on symbols, and confirm at the sample point that numbers go the very same way."""


def unbounded(budgets: Sequence[Amount | None]) -> list[Any]:
    return [math.inf if budget is None else budget for budget in budgets]


def samples(amounts: Sequence[Amount | None]) -> list[Any]:
    return [None if amount is None else fraction(sample_of(amount)) for amount in amounts]


def essence(decision: Decision) -> tuple[object, ...]:
    exits = [step.drop_outs for step in decision.trace or () if step.drop_outs]
    return decision.units, samples(decision.payments), exits
