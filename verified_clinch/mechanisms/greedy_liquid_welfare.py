"""The allocation of the greatest liquid welfare, and each pays all that she can for her units."""

from proofs_checks.model.money import Amount
from proofs_checks.model.supply_view import Award, SupplyView
from verified_clinch.mechanisms.greedy import most_liquid


def greedy_liquid_welfare(bids: list[Amount], budgets: list[Amount], supply: SupplyView) -> Award:
    return most_liquid(range(len(bids)), bids, budgets, supply)
