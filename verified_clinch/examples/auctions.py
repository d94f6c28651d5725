"""Two mechanisms to try `clinch prove` on. Each sells everything to the highest bidder."""

from typing import Any


def second_price(bids: list[Any], budgets: list[Any], supply: Any) -> tuple[list[int], list[Any]]:
    winner = max(range(len(bids)), key=lambda i: bids[i])
    price = max((bid for i, bid in enumerate(bids) if i != winner), default=0)
    units = [supply.rank([i]) if i == winner else 0 for i in range(len(bids))]
    return units, [price * amount for amount in units]


def next_bid_down(bids: list[Any], budgets: list[Any], supply: Any) -> tuple[list[int], list[Any]]:
    """Flawed on purpose: a tie at the top is undercharged."""
    units, _ = second_price(bids, budgets, supply)
    price = max((bid for bid in bids if bid < max(bids)), default=0)
    return units, [price * amount for amount in units]
