"""One auction of many, on its way into a batch."""

from collections.abc import Mapping
from typing import NamedTuple

from proofs_checks.model.market import Market
from proofs_checks.model.outcome import Outcome
from verified_clinch.auditing.stakes import at_stake
from verified_clinch.auditing.tally import Batch, Payment, Place
from verified_clinch.auditing.verdicts import Auditor


class Terms(NamedTuple):
    auditor: Auditor
    keeps_accounts: bool  # whether the payments are needed again, for total budgets

    def audit(
        self, batch: Batch, place: Place, market: Market, outcome: Outcome, lines: Mapping[str, int]
    ) -> None:
        """`lines` has the buyers who have a line of their own."""

        def place_of(buyer: str) -> Place:
            return Place(lines.get(buyer, place.line), place.auction)

        for claim, verdict in self.auditor(market, outcome).items():
            batch.count(place, claim, verdict)
            if verdict.status == "violated":
                money = at_stake(claim, verdict, self.auditor.judged_market(market), outcome)
                where = place_of((verdict.witness or {}).get("buyer", ""))
                batch.violation(where, claim, verdict, money)
        if self.keeps_accounts:
            paid = outcome.payments.items()
            batch.payments += [Payment(place_of(who), who, sum_) for who, sum_ in paid if sum_]
        for note in self.auditor.notes(market, outcome):
            batch.notes[note] += 1
        batch.audited += 1
