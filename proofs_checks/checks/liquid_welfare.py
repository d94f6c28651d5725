"""Liquid welfare is at least half of the optimum (Theorem 5.4).

On a grid, the optimum is first lessened by a tick for each unit.
"""

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, violated
from proofs_checks.model.money import Exact, shown


def liquid_welfare(case: Case) -> Verdict:
    return _at_least_half(case, 0)


def grid_liquid_welfare(case: Case) -> Verdict:
    return _at_least_half(case, case.grid_loss)


def _at_least_half(case: Case, loss: Exact) -> Verdict:
    for rival, optimum in case.rivals:
        if case.breach(2 * case.liquid_welfare + loss < optimum):
            return violated(
                f"liquid welfare is {shown(case.liquid_welfare)}, "
                f"less than half of the optimum of {shown(optimum)}"
                + f" less the {shown(loss)} that the grid may lose"
                * bool(loss),
                allocation=case.by_id(rival),
                liquid_welfare=case.liquid_welfare,
                optimal_liquid_welfare=optimum,
            )
    return HOLDS
