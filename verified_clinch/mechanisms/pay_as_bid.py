"""The highest bids are served first, and each pays her bid. Budgets are ignored."""

from proofs_checks.model.money import Amount
from proofs_checks.model.sale import Sale
from proofs_checks.model.supply_view import Award
from verified_clinch.mechanisms.greedy import by_bid, serve_in_turn
from verified_clinch.mechanisms.terms import among_bidders


@among_bidders
def pay_as_bid(bids: list[Amount], budgets: list[Amount | None], sale: Sale) -> Award:
    units = serve_in_turn(by_bid(bids, sale), sale.supply)
    return units, [bid * amount if amount else 0 for bid, amount in zip(bids, units, strict=True)]
