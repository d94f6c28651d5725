"""The highest bids are served first, and each pays her bid. Budgets are ignored."""

from proofs_checks.model.money import Amount
from proofs_checks.model.supply_view import Award, SupplyView
from verified_clinch.mechanisms.greedy import by_bid, serve_in_turn


def pay_as_bid(bids: list[Amount], budgets: list[Amount], supply: SupplyView) -> Award:
    units = serve_in_turn(by_bid(bids), len(bids), supply)
    return units, [bid * amount for bid, amount in zip(bids, units, strict=True)]
