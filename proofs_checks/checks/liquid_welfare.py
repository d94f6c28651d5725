"""Liquid welfare is at least half of the optimum (Theorem 5.4)."""

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, violated
from proofs_checks.model.money import shown


def liquid_welfare(case: Case) -> Verdict:
    for rival, optimum in case.rivals:
        if case.breach(2 * case.liquid_welfare < optimum):
            return violated(
                f"liquid welfare is {shown(case.liquid_welfare)}, "
                f"less than half of the optimum of {shown(optimum)}",
                allocation=case.by_id(rival),
                liquid_welfare=case.liquid_welfare,
                optimal_liquid_welfare=optimum,
            )
    return HOLDS
