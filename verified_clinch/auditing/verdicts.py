"""The verdicts on one stated outcome."""

from dataclasses import replace
from fractions import Fraction

from gmpy2 import mpq

from proofs_checks.checks import judge
from proofs_checks.checks.case import case_of
from proofs_checks.checks.verdict import Verdict, undecided
from proofs_checks.model.market import Market
from proofs_checks.model.outcome import Outcome
from proofs_checks.proof.trial import LIES
from verified_clinch.claims import ALWAYS, about_outcomes

_CENT = mpq(1, 100)
_ROUNDING = ". This is small enough to be rounding: it goes away with --tolerance 0.01"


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


def has_false_bids(market: Market) -> bool:
    return any(buyer.bid is not buyer.value and buyer.bid != buyer.value for buyer in market.buyers)
