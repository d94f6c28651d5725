"""VCG on values cut down to budgets: x units count as worth min(bid * x, budget)."""

from proofs_checks.model.money import Amount
from proofs_checks.model.sale import Sale
from proofs_checks.model.supply_view import Award
from verified_clinch.mechanisms.greedy import by_precedence, most_liquid
from verified_clinch.mechanisms.terms import among_bidders


@among_bidders
def capped_vcg(bids: list[Amount], budgets: list[Amount | None], sale: Sale) -> Award:
    everyone = by_precedence(sale)
    units, worth = most_liquid(everyone, bids, budgets, sale.supply)
    payments = []
    for i in range(len(bids)):
        _, without = most_liquid((j for j in everyone if j != i), bids, budgets, sale.supply)
        payments.append(sum(without) - sum(worth) + worth[i])
    return units, payments
