"""One price for all: the lowest bid that is needed to sell everything, within the budgets."""

from proofs_checks.model.money import Amount, quotient
from proofs_checks.model.supply_view import Award, SupplyView
from verified_clinch.mechanisms.greedy import by_bid, room_for


def uniform_price(bids: list[Amount], budgets: list[Amount], supply: SupplyView) -> Award:
    order = [i for i in by_bid(bids) if bids[i] > 0]
    units = [0] * len(bids)
    price: Amount = 0
    for last, marginal in enumerate(order):
        units, price = [0] * len(bids), bids[marginal]
        for i in order[: last + 1]:
            units[i] = room_for(i, units, supply)
            if price * units[i] > budgets[i]:
                units[i] = quotient(budgets[i], price)
        if sum(units) == supply.rank(range(len(bids))):
            break
    return units, [price * amount for amount in units]
