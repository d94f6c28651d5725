"""VCG: the efficient allocation, and each pays what she costs the others. Budgets are ignored."""

from proofs_checks.model.money import Amount
from proofs_checks.model.supply_view import Award, SupplyView
from verified_clinch.mechanisms.greedy import by_bid, serve_in_turn


def vcg(bids: list[Amount], budgets: list[Amount], supply: SupplyView) -> Award:
    n, order = len(bids), by_bid(bids)
    units = serve_in_turn(order, n, supply)
    payments = []
    for i in range(n):
        without = serve_in_turn((j for j in order if j != i), n, supply)
        payments.append(sum(bids[j] * (without[j] - units[j]) for j in range(n) if j != i))
    return units, payments
