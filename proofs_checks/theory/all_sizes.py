"""Which theorems each claim is, and the one entry point that proves them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from proofs_checks.checks.verdict import Verdict, undecided
from proofs_checks.theory import axioms, runs
from proofs_checks.theory.lemmas import prices
from proofs_checks.theory.logic.kernel import NotProvedError
from proofs_checks.theory.logic.notation import Axiom, Fact, Proof
from proofs_checks.theory.logic.prover import Prover
from proofs_checks.theory.routine import routine
from proofs_checks.theory.theorems import (
    all_goods_sold,
    budget_feasibility,
    clinched_amounts,
    feasibility,
    grid_skips,
    individual_rationality,
    liquid_welfare,
    no_trading_pair,
    pareto_optimality,
    remaining_supply,
    revenue,
    skips,
    social_welfare,
    termination,
    tight_sets,
    truthfulness,
)

Theorems: TypeAlias = Mapping[str, Sequence[Fact[Proof]]]

AXIOMS = [
    fact for file in (axioms, runs) for fact in vars(file).values() if isinstance(fact, Axiom)
]

_ON_BOTH: Theorems = {
    "feasibility": [feasibility.feasibility],
    "budget_feasibility": [budget_feasibility.budget_feasibility],
    "individual_rationality": [individual_rationality.individual_rationality],
    "all_goods_sold": [all_goods_sold.all_goods_sold],
    "pareto_optimality": [pareto_optimality.pareto_optimality],
    "no_trading_pair": [no_trading_pair.no_trading_pair],
    "social_welfare": [social_welfare.social_welfare],
}
_ABOUT_CLINCHES = [
    clinched_amounts.clinched_amounts,
    prices.the_clock_rises_and_demands_stay_affordable,
    prices.a_lowered_demand_is_all_that_she_can_pay_for,
    remaining_supply.at_the_start_each_set_can_reach_its_rank,
    remaining_supply.the_remaining_supply_is_the_papers_minimum,
    remaining_supply.all_that_is_unsold_remains_even_without_her,
]
EXACT: Theorems = {
    **_ON_BOTH,
    "liquid_welfare": [liquid_welfare.liquid_welfare],
    "revenue": [revenue.revenue],
    "tight_sets": [
        tight_sets.the_active_end_up_tight,
        tight_sets.a_layer_leaves_together,
        tight_sets.followers_have_at_most_the_price_left,
        tight_sets.a_leader_leaves_at_her_value_or_her_last_money,
    ],
    "incentive_compatibility": [truthfulness.truthfulness],
    "termination": [
        termination.the_exact_auction_can_go_on,
        termination.the_exact_auction_is_short,
    ],
    "step_lemmas": [
        *_ABOUT_CLINCHES,
        skips.nobody_clinches_in_a_skip,
        skips.a_skip_ends_with_its_demands,
    ],
}
GRID: Theorems = {
    **_ON_BOTH,
    "grid_liquid_welfare": [liquid_welfare.liquid_welfare],
    "grid_revenue": [revenue.revenue],
    "incentive_compatibility": [
        truthfulness.truthfulness,
        truthfulness.off_the_grid_a_lie_gains_less_than_a_tick_a_unit,
    ],
    "termination": [termination.the_grid_auction_can_go_on, termination.the_grid_auction_is_short],
    "step_lemmas": [
        *_ABOUT_CLINCHES,
        grid_skips.nobody_clinches_in_skipped_rounds,
        grid_skips.skipped_rounds_end_with_their_demands,
    ],
}
DEFAULT_CLAIMS, GRID_CLAIMS = list(EXACT), list(GRID)

_FALSE = "it is false for this auction, and `clinch search` finds a market that shows it"
_ABOUT_A_RUN = "it is about the engine, not its rules: `--replay` checks that on each run"
_NO_THEOREM = {
    "envy_freeness": _FALSE,
    "budget_truthfulness": _FALSE,
    "trace_replay": _ABOUT_A_RUN,
    "clinching_outcome": _ABOUT_A_RUN,
    "reserve_price": "the step from units to the goods that a buyer gets is open",
    **dict.fromkeys(["grid_liquid_welfare", "grid_revenue"], "it is about a grid: add `--tick`"),
}
_NOT_ON_A_GRID = {
    "liquid_welfare": "it can fail on a grid, where grid_liquid_welfare takes its place",
    "revenue": "it can fail on a grid, where grid_revenue takes its place",
    "tight_sets": "parts (ii) to (iv) are about one shared price, which a grid does not have",
}
_SCOPE = (
    "any number of buyers, every integer polymatroid, and all {}, with or without a budget for "
    "each buyer; the theorems are about the steps that `--replay` checks"
)


@dataclass(frozen=True)
class AllSizes:
    """`evidence` names, for each proved claim, the `scripts` to which Z3 answered `unsat`."""

    scope: str
    verdicts: dict[str, Verdict] = field(default_factory=dict)
    scripts: dict[str, str] = field(default_factory=dict)
    evidence: dict[str, list[str]] = field(default_factory=dict)


def prove_all_sizes(
    claims: Iterable[str],
    grid: bool = False,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> AllSizes:
    names, theorems = list(claims), GRID if grid else EXACT
    amounts = (
        "ticks, budgets from 0 and values on the grid" if grid else "values and budgets from 0"
    )
    result, prover = AllSizes(_SCOPE.format(amounts)), Prover(AXIOMS, routine, seed)
    reasons = {**_NO_THEOREM, **(_NOT_ON_A_GRID if grid else {})}
    for done, name in enumerate(names, 1):
        try:
            proved = [prover.theorem(statement) for statement in theorems.get(name, ())]
        except NotProvedError as error:
            result.verdicts[name] = undecided(str(error))
        else:
            if scripts := {key: text for each in proved for key, text in each.scripts.items()}:
                result.verdicts[name], result.evidence[name] = Verdict("proved"), list(scripts)
                result.scripts.update(scripts)
            else:
                result.verdicts[name] = undecided(
                    reasons.get(name, "it has no theorem for all sizes")
                )
        if progress:
            progress(done, len(names))
    return result
