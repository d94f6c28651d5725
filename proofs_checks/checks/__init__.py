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
from proofs_checks.checks.liquid_welfare import grid_liquid_welfare, liquid_welfare
from proofs_checks.checks.no_trading_pair import no_trading_pair
from proofs_checks.checks.pareto_optimality import pareto_optimality
from proofs_checks.checks.reserve_price import reserve_price
from proofs_checks.checks.revenue import grid_revenue, revenue
from proofs_checks.checks.social_welfare import social_welfare
from proofs_checks.checks.traced import layers, replay
from proofs_checks.checks.verdict import Verdict, not_applicable, undecided
from proofs_checks.model.errors import InputError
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
    "tight_sets": Claim(layers, AFFORDABLE, needs_trace=True),
    "trace_replay": Claim(replay, needs_trace=True),
    "reserve_price": Claim(reserve_price, FEASIBLE),
    "grid_liquid_welfare": Claim(grid_liquid_welfare, FEASIBLE),
    "grid_revenue": Claim(grid_revenue, AFFORDABLE),
    "envy_freeness": Claim(envy_freeness, AFFORDABLE),
}


def meaningless(failed: str) -> str:
    return f"it has no meaning where the outcome is {_FAILURE[failed]}"


def judge(case: Case, claims: Mapping[str, Claim]) -> dict[str, Verdict]:
    """A verdict for each claim, and for any broken claim that takes away another's meaning.

    A claim holds only if all that it needs holds, and its check ran to its end and said so.
    """
    found: dict[str, Verdict] = {}
    verdicts = {}

    def verdict_of(name: str, claim: Claim) -> Verdict:
        if name not in found:
            found[name] = _checked(claim, case)
        return found[name]

    for name, claim in claims.items():
        if claim.needs_trace and case.trace is None:
            verdicts[name] = not_applicable("the outcome comes without a trace")
            continue
        unmet = next((n for n in claim.needs if verdict_of(n, CLAIMS[n]).status != "holds"), None)
        if unmet is None:
            verdicts[name] = verdict_of(name, claim)
        elif found[unmet].status == "violated":
            verdicts[unmet] = found[unmet]
            verdicts[name] = not_applicable(meaningless(unmet))
        else:
            verdicts[name] = undecided(f"it needs {unmet}, which is open: {found[unmet].reason}")
    return verdicts


def _checked(claim: Claim, case: Case) -> Verdict:
    try:
        verdict = claim.check(case)
    except InputError:
        raise  # the market itself is unusable
    except Exception as error:
        return undecided(f"the check failed with {type(error).__name__}: {error}")
    if not isinstance(verdict, Verdict) or verdict.status == "proved":
        return undecided("the check gave no verdict on this outcome")
    return _in_fractions(verdict)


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
