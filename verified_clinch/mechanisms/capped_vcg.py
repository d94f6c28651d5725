"""VCG on values cut down to budgets: x units count as worth min(bid * x, budget)."""

from proofs_checks.model.money import Amount
from proofs_checks.model.supply_view import Award, SupplyView
from verified_clinch.mechanisms.greedy import most_liquid


def capped_vcg(bids: list[Amount], budgets: list[Amount], supply: SupplyView) -> Award:
    everyone = range(len(bids))
    units, worth = most_liquid(everyone, bids, budgets, supply)
    payments = []
    for i in everyone:
        _, without = most_liquid((j for j in everyone if j != i), bids, budgets, supply)
        payments.append(sum(without) - sum(worth) + worth[i])
    return units, payments
