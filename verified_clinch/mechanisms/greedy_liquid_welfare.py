"""The allocation of the greatest liquid welfare, and each pays all that she can for her units."""

from proofs_checks.model.money import Amount
from proofs_checks.model.sale import Sale
from proofs_checks.model.supply_view import Award
from verified_clinch.mechanisms.greedy import by_precedence, most_liquid
from verified_clinch.mechanisms.terms import among_bidders


@among_bidders
def greedy_liquid_welfare(bids: list[Amount], budgets: list[Amount | None], sale: Sale) -> Award:
    return most_liquid(by_precedence(sale), bids, budgets, sale.supply)
