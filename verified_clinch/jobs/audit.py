"""Audit one outcome of anyone's mechanism."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from proofs_checks.model.market import Market
from proofs_checks.model.money import MoneyLike, non_negative
from proofs_checks.model.outcome import Outcome
from verified_clinch.auditing.verdicts import has_false_bids, verdicts_on
from verified_clinch.claims import ClaimNames, chosen
from verified_clinch.jobs.result import Result
from verified_clinch.report.audits import audit_summary, comparisons
from verified_clinch.report.summary import Exhibits, Summary


@dataclass(frozen=True, repr=False, eq=False)
class Audit(Result):
    market: Market
    outcome: Outcome
    tolerance: Fraction

    @property
    def notes(self) -> list[str]:
        """What the verdicts rest on."""
        return ["Some bids differ from values: the checks use bids."] * has_false_bids(self.market)

    def _summary(self) -> Summary:
        return audit_summary(self)

    def _exhibits(self) -> Exhibits:
        return Exhibits(self._summary(), tables=comparisons(self))

    def _document(self) -> dict[str, Any]:
        notes = {"notes": self.notes} if self.notes else {}
        return {"tolerance": self.tolerance, **notes, **super()._document()}


def audit(
    market: Market, outcome: Outcome, *, claims: ClaimNames = None, tolerance: MoneyLike = 0
) -> Audit:
    """Judge an outcome. With a `tolerance`, a claim is violated only if no payments that close
    to the stated ones would satisfy it."""
    slack = non_negative(tolerance, "the tolerance")
    names = None if claims is None else chosen(claims, ())
    return Audit(verdicts_on(market, outcome, names, slack), market, outcome, slack)
