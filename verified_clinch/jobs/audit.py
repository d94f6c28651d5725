"""Audit one outcome of anyone's mechanism."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from proofs_checks.model.market import Market, with_terms
from proofs_checks.model.money import MoneyLike
from proofs_checks.model.outcome import Outcome
from verified_clinch.auditing.stakes import at_stake
from verified_clinch.auditing.tally import violation_entry
from verified_clinch.auditing.verdicts import Auditor
from verified_clinch.claims import Claims, asked
from verified_clinch.files.offers import ReserveLike
from verified_clinch.jobs.result import Result
from verified_clinch.mechanisms.loading import MechanismLike
from verified_clinch.report.audits import audit_summary, comparisons
from verified_clinch.report.summary import Exhibits, Summary


@dataclass(frozen=True, repr=False, eq=False)
class Audit(Result):
    """`violations` has the claim, the message, the witness and any money at stake of each."""

    market: Market
    outcome: Outcome
    tolerance: Fraction
    violations: Iterable[dict[str, Any]] = ()
    notes: Sequence[str] = ()

    def _summary(self) -> Summary:
        return audit_summary(self)

    def _exhibits(self) -> Exhibits:
        return Exhibits(self._summary(), tables=comparisons(self))

    def _document(self) -> dict[str, Any]:
        notes = {"notes": self.notes} if self.notes else {}
        return {"tolerance": self.tolerance, **notes, **super()._document()}


def audit(
    market: Market,
    outcome: Outcome,
    *,
    claims: Claims = None,
    tolerance: MoneyLike = 0,
    follows: MechanismLike | None = None,
    any_ties: bool = False,
    by: str = "bids",
    tick: MoneyLike | None = None,
    reserve: ReserveLike | None = None,
    grain: MoneyLike | None = None,
) -> Audit:
    """Judge an outcome. With a `tolerance`, a claim is violated only if no payments that close
    to the stated ones would satisfy it.

    `follows` adds the claim that the outcome is this rule's, with `any_ties` under any listing
    of the buyers. `claims` may hold functions of your own. `by` is "bids" or "values".
    A `tick` rounds the bids down. `reserve` and `grain` replace the supply's own.
    """
    auditor = Auditor(asked(claims, follows, any_ties), tolerance, by, tick)
    market = with_terms(market, reserve, grain)
    checks, judged = auditor(market, outcome), auditor.judged_market(market)
    violations = [
        violation_entry(claim, verdict, at_stake(claim, verdict, judged, outcome))
        for claim, verdict in checks.items()
        if verdict.status == "violated"
    ]
    notes = [note.format("") for note in auditor.notes(market, outcome)]
    return Audit(checks, market, outcome, auditor.tolerance, violations, notes)
