"""Liquid welfare >= revenue >= optimal liquid welfare - liquid welfare (Theorem 5.7).

On a grid, the lower bound is less by a tick for each unit.
"""

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, violated
from proofs_checks.model.money import Exact, shown


def revenue(case: Case) -> Verdict:
    return _within_bounds(case, 0)


def grid_revenue(case: Case) -> Verdict:
    return _within_bounds(case, case.grid_loss)


def _within_bounds(case: Case, loss: Exact) -> Verdict:
    welfare = case.liquid_welfare
    stated = lowest = highest = sum(case.payments)
    if case.tolerance:
        lowest -= len(case.buyers) * case.tolerance
        highest = sum(case.payments[: case.sellers])
        highest += sum(case.capped(i, case.payments[i] + case.tolerance) for i in case.buyers)
    for _, optimum in case.rivals:
        floor = optimum - welfare - loss
        if case.breach((lowest > welfare) | (highest < floor) | (floor > welfare)):
            kept = ", with what is kept at its reserve," * bool(case.sellers)
            less = ", less a tick for each unit" * bool(loss)
            return violated(
                f"revenue{kept} is {shown(stated)}, but should be at least {shown(floor)} (the "
                f"liquid welfare missed{less}) and at most {shown(welfare)} (the liquid welfare "
                "reached)",
                revenue=stated,
                liquid_welfare=welfare,
                optimal_liquid_welfare=optimum,
            )
    return HOLDS
