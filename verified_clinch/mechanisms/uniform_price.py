"""One price for all: the lowest bid that is needed to sell everything, within the budgets."""

from proofs_checks.model.money import Amount, quotient
from proofs_checks.model.sale import Sale
from proofs_checks.model.supply_view import Award
from verified_clinch.mechanisms.greedy import by_bid, serve_in_turn
from verified_clinch.mechanisms.terms import among_bidders


@among_bidders
def uniform_price(bids: list[Amount], budgets: list[Amount | None], sale: Sale) -> Award:
    supply, order = sale.supply, [i for i in by_bid(bids, sale) if bids[i] > 0]

    def served(last: int) -> list[int]:
        """At the price of this place in the order. Goods with a higher reserve are not for sale."""
        price, takers = bids[order[last]], order[: last + 1]
        wanted = [supply.total] * len(bids)
        for i in takers:
            if (budget := budgets[i]) is not None:
                most = supply.rank([i])
                wanted[i] = quotient(budget, price) if price * most > budget else most
        keepers = [i for i in takers if i < sale.sellers and bids[i] > price]
        return serve_in_turn([*keepers, *(i for i in takers if i not in keepers)], supply, wanted)

    if not order:
        return [0] * len(bids), [0] * len(bids)
    # Sales only grow as the price falls. Most auctions end at one of the first few bids.
    low, high = -1, 0
    while sum(units := served(high)) < supply.total and high < len(order) - 1:
        low, high = high, min(max(high + 1, 2 * high), len(order) - 1)
    while high - low > 1:
        if sum(trial := served(middle := (low + high) // 2)) < supply.total:
            low = middle
        else:
            high, units = middle, trial
    return units, [bids[order[high]] * amount if amount else 0 for amount in units]
