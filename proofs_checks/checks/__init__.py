"""The claims about one outcome, and the one entry point that judges any of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from gmpy2 import mpq

from proofs_checks.checks.all_goods_sold import all_goods_sold
from proofs_checks.checks.budget_feasibility import budget_feasibility
from proofs_checks.checks.case import Case
from proofs_checks.checks.envy_freeness import envy_freeness
from proofs_checks.checks.feasibility import feasibility
from proofs_checks.checks.individual_rationality import individual_rationality
from proofs_checks.checks.liquid_welfare import liquid_welfare
from proofs_checks.checks.no_trading_pair import no_trading_pair
from proofs_checks.checks.pareto_optimality import pareto_optimality
from proofs_checks.checks.revenue import revenue
from proofs_checks.checks.social_welfare import social_welfare
from proofs_checks.checks.tight_sets import tight_sets
from proofs_checks.checks.trace_replay import trace_replay
from proofs_checks.checks.verdict import Verdict, not_applicable
from proofs_checks.model.money import fraction


@dataclass(frozen=True)
class Claim:
    """`check` has a meaning only where the claims in `needs` hold."""

    check: Callable[[Case], Verdict]
    needs: tuple[str, ...] = ()
    default: bool = False
    needs_trace: bool = False
    branches: bool = False  # the check compares money outside `Case.breach`


FEASIBLE = ("feasibility",)
AFFORDABLE = ("feasibility", "budget_feasibility")
_FAILURE = {"feasibility": "infeasible", "budget_feasibility": "over budget"}

CLAIMS: Mapping[str, Claim] = {
    "feasibility": Claim(feasibility, default=True),
    "budget_feasibility": Claim(budget_feasibility, default=True),
    "individual_rationality": Claim(individual_rationality, default=True),
    "all_goods_sold": Claim(all_goods_sold, FEASIBLE, default=True),
    "pareto_optimality": Claim(pareto_optimality, AFFORDABLE, default=True),
    "no_trading_pair": Claim(no_trading_pair, AFFORDABLE, default=True),
    "liquid_welfare": Claim(liquid_welfare, FEASIBLE, default=True),
    "social_welfare": Claim(social_welfare, FEASIBLE, default=True),
    "revenue": Claim(revenue, AFFORDABLE),
    "tight_sets": Claim(tight_sets, AFFORDABLE, needs_trace=True),
    "trace_replay": Claim(trace_replay, needs_trace=True),
    "envy_freeness": Claim(envy_freeness, AFFORDABLE),
}


def meaningless(failed: str) -> str:
    return f"it has no meaning where the outcome is {_FAILURE[failed]}"


def judge(case: Case, claims: Mapping[str, Claim]) -> dict[str, Verdict]:
    """A verdict for each claim, and for any broken claim that takes away another's meaning."""
    found: dict[str, Verdict] = {}
    verdicts = {}

    def verdict_of(name: str, claim: Claim) -> Verdict:
        if name not in found:
            found[name] = _in_fractions(claim.check(case))
        return found[name]

    for name, claim in claims.items():
        if claim.needs_trace and case.trace is None:
            verdicts[name] = not_applicable("the outcome comes without a trace")
            continue
        for need in claim.needs:
            if verdict_of(need, CLAIMS[need]).witness:
                verdicts[need] = found[need]
                verdicts[name] = not_applicable(meaningless(need))
                break
        else:
            verdicts[name] = verdict_of(name, claim)
    return verdicts


def _in_fractions(verdict: Verdict) -> Verdict:
    if not verdict.witness:
        return verdict
    return Verdict(
        verdict.status, verdict.message, {k: _converted(v) for k, v in verdict.witness.items()}
    )


def _converted(item: object) -> object:
    if isinstance(item, dict):
        return {key: _converted(value) for key, value in item.items()}
    return fraction(item) if isinstance(item, mpq) else item
