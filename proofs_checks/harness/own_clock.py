"""Our own auction as a mechanism."""

from collections.abc import Sequence

from proofs_checks.harness.mechanism import Attempt, Mechanism, essence, samples, unbounded
from proofs_checks.model.money import Amount
from proofs_checks.model.supply_view import Decision, SupplyView
from proofs_checks.symbolic.recorder import OutOfReach, Recorder


class OwnClock(Mechanism):
    """It gives a trace, and is not watched, as its agenda is meant to differ on symbols."""

    def decide(
        self, bids: Sequence[Amount], budgets: Sequence[Amount | None], supply: SupplyView
    ) -> Decision:
        decision: Decision = self.function(list(bids), unbounded(budgets), supply)
        return decision

    def attempt(
        self,
        recorder: Recorder,
        bids: Sequence[Amount],
        budgets: Sequence[Amount | None],
        supply: SupplyView,
    ) -> Attempt:
        concrete = self.decide(samples(bids), samples(budgets), supply)
        try:
            symbolic = self.decide(bids, budgets, supply)
        except OutOfReach as obstacle:
            return Attempt(None, f"the mechanism: {obstacle}")
        if essence(symbolic) != essence(concrete):
            return Attempt(None, "the clock does something else on symbols than on numbers")
        return Attempt(symbolic)
