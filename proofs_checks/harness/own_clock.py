"""Our own auction as a mechanism."""

import math
from collections.abc import Callable

from proofs_checks.harness.mechanism import (
    NO_DRAWS,
    Amounts,
    Attempt,
    Mechanism,
    Play,
    amounts_of,
    outcome_of,
    samples,
)
from proofs_checks.model.market import Market
from proofs_checks.model.supply_view import Decision, SupplyView
from proofs_checks.symbolic.linear import Point
from proofs_checks.symbolic.recorder import OutOfReach, Recorder


class OwnClock(Mechanism):
    """It gives a trace, and is not watched, as its agenda is meant to differ on symbols."""

    gives_trace = True

    def __init__(self, function: Callable[..., Decision]) -> None:
        self.function = function

    def play(self, market: Market, draws: Point = NO_DRAWS) -> Play:
        return Play(outcome_of(market, self._decide(*amounts_of(market))))

    def attempt(
        self, recorder: Recorder, bids: Amounts, budgets: Amounts, supply: SupplyView
    ) -> Attempt:
        concrete = self._decide(samples(bids), samples(budgets), supply)
        try:
            symbolic = self._decide(bids, budgets, supply)
        except OutOfReach as obstacle:
            flag = recorder.obstacle and recorder.obstacle.flag
            return Attempt(None, f"the clock: {obstacle}", flag)
        if _essence(symbolic) != _essence(concrete):
            return Attempt(None, "the clock does something else on symbols than on numbers")
        return Attempt(symbolic)

    def _decide(self, bids: Amounts, budgets: Amounts, supply: SupplyView) -> Decision:
        unbounded = [math.inf if budget is None else budget for budget in budgets]
        decision: Decision = self.function(list(bids), unbounded, supply)
        return decision


def _essence(decision: Decision) -> tuple[object, ...]:
    exits = [step.drop_outs for step in decision.trace or () if step.drop_outs]
    return list(decision.units), samples(decision.payments), exits
