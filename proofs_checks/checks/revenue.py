"""Liquid welfare >= revenue >= optimal liquid welfare - liquid welfare (Theorem 5.7)."""

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, violated
from proofs_checks.model.money import shown


def revenue(case: Case) -> Verdict:
    welfare = case.liquid_welfare
    stated = lowest = highest = sum(case.payments)
    if case.tolerance:
        lowest -= len(case.ids) * case.tolerance
        highest = sum(case.capped(i, p + case.tolerance) for i, p in enumerate(case.payments))
    for _, optimum in case.rivals:
        floor = optimum - welfare
        if case.breach((lowest > welfare) | (highest < floor) | (floor > welfare)):
            return violated(
                f"revenue is {shown(stated)}, but should be at least {shown(floor)} (the liquid "
                f"welfare missed) and at most {shown(welfare)} (the liquid welfare reached)",
                revenue=stated,
                liquid_welfare=welfare,
                optimal_liquid_welfare=optimum,
            )
    return HOLDS
