"""The highest bids are served first, and each pays the next bid down. Budgets are ignored."""

from proofs_checks.model.money import Amount
from proofs_checks.model.sale import Sale
from proofs_checks.model.supply_view import Award
from verified_clinch.mechanisms.greedy import by_bid, serve_in_turn
from verified_clinch.mechanisms.terms import among_bidders


@among_bidders
def generalized_second_price(bids: list[Amount], budgets: list[Amount | None], sale: Sale) -> Award:
    order = by_bid(bids, sale)
    units = serve_in_turn(order, sale.supply)
    price = dict(zip(order, [*(bids[i] for i in order[1:]), 0], strict=True))
    return units, [price[i] * amount if amount else 0 for i, amount in enumerate(units)]
