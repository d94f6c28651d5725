"""Social welfare is at least the optimal liquid welfare (Theorem 5.6)."""

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, violated
from proofs_checks.model.money import shown


def social_welfare(case: Case) -> Verdict:
    welfare = case.social_welfare
    for rival, optimum in case.rivals:
        if case.breach(welfare < optimum):
            return violated(
                f"social welfare is {shown(welfare)}, "
                f"less than the optimal liquid welfare of {shown(optimum)}",
                allocation=case.by_id(rival),
                social_welfare=welfare,
                optimal_liquid_welfare=optimum,
            )
    return HOLDS
