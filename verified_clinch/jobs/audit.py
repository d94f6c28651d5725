"""Audit one outcome of anyone's mechanism."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from proofs_checks.checks import judge
from proofs_checks.checks.case import case_of
from proofs_checks.checks.verdict import Verdict, undecided
from proofs_checks.model.market import Market
from proofs_checks.model.money import MoneyLike, non_negative
from proofs_checks.model.outcome import Outcome
from proofs_checks.proof.trial import LIES
from verified_clinch.claims import ALWAYS, ClaimNames, about_outcomes, chosen
from verified_clinch.jobs.result import Result
from verified_clinch.report.audits import audit_summary, comparisons
from verified_clinch.report.summary import Exhibits, Summary

_CENT = mpq(1, 100)
_ROUNDING = ". This is small enough to be rounding: it goes away with --tolerance 0.01"


@dataclass(frozen=True, repr=False, eq=False)
class Audit(Result):
    market: Market
    outcome: Outcome
    tolerance: Fraction

    def _summary(self) -> Summary:
        return audit_summary(self)

    def _exhibits(self) -> Exhibits:
        return Exhibits(self._summary(), tables=comparisons(self))

    def _document(self) -> dict[str, Any]:
        return {"tolerance": self.tolerance, **super()._document()}


def verdicts_on(
    market: Market, outcome: Outcome, names: list[str] | None, tolerance: Fraction
) -> dict[str, Verdict]:
    if names is None:
        names = ALWAYS if outcome.trace is None else [*ALWAYS, "tight_sets", "trace_replay"]
    case, claims = case_of(market, outcome, tolerance), about_outcomes(names)
    checks = judge(case, claims)
    if not tolerance and (broken := [name for name, v in checks.items() if v.status == "violated"]):
        case.tolerance = _CENT
        lenient = judge(case, about_outcomes(broken))
        for name in broken:
            if lenient[name].status == "holds":
                checks[name] = replace(checks[name], message=f"{checks[name].message}{_ROUNDING}")
    for name in names:
        if name in LIES:
            checks[name] = undecided("one outcome cannot show what a lie would get; use deviate")
    return checks


def audit(
    market: Market, outcome: Outcome, *, claims: ClaimNames = None, tolerance: MoneyLike = 0
) -> Audit:
    """Judge an outcome. With a `tolerance`, a claim is violated only if no payments that close
    to the stated ones would satisfy it."""
    slack = non_negative(tolerance, "the tolerance")
    names = None if claims is None else chosen(claims, ())
    return Audit(verdicts_on(market, outcome, names, slack), market, outcome, slack)
