"""The highest bids are served first, and each pays the next bid down. Budgets are ignored."""

from proofs_checks.model.money import Amount
from proofs_checks.model.supply_view import Award, SupplyView
from verified_clinch.mechanisms.greedy import by_bid, serve_in_turn


def generalized_second_price(
    bids: list[Amount], budgets: list[Amount], supply: SupplyView
) -> Award:
    order = by_bid(bids)
    units = serve_in_turn(order, len(bids), supply)
    price = dict(zip(order, [*(bids[i] for i in order[1:]), 0], strict=True))
    return units, [price[i] * amount for i, amount in enumerate(units)]
