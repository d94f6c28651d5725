"""VCG: the efficient allocation, and each pays what she costs the others. Budgets are ignored."""

from bisect import bisect_right

from proofs_checks.model.money import Amount
from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.model.sale import Sale
from proofs_checks.model.shapes.pool import Pool
from proofs_checks.model.supply_view import Award
from verified_clinch.mechanisms.greedy import by_bid, serve_in_turn
from verified_clinch.mechanisms.terms import among_bidders


@among_bidders
def vcg(bids: list[Amount], budgets: list[Amount | None], sale: Sale) -> Award:
    supply, order = sale.supply, by_bid(bids, sale)
    units = serve_in_turn(order, supply)
    if isinstance(supply.shape, Pool):
        return units, _costs_in_a_pool(bids, order, units, supply)
    payments: list[Amount] = [0] * len(bids)
    for i in range(sale.sellers, len(bids)):
        if units[i]:
            without = serve_in_turn((j for j in order if j != i), supply)
            gains = [(j, without[j] - units[j]) for j in order if j != i]
            payments[i] = sum(bids[j] * more for j, more in gains if more)
    return units, payments


def _costs_in_a_pool(
    bids: list[Amount], order: list[int], units: list[int], supply: Polymatroid
) -> list[Amount]:
    """Without a winner, her units would go to the best of the demand that is left unmet."""
    queue, ends = list[int](), [0]
    worths: list[Amount] = [0]
    for i in order:
        if unmet := min(supply.limits.get(i, supply.total), supply.total) - units[i]:
            queue.append(i)
            ends.append(ends[-1] + unmet)
            worths.append(worths[-1] + bids[i] * unmet)
            if ends[-1] >= 2 * supply.total:
                break

    def worth_of_first(amount: int) -> Amount:
        k = bisect_right(ends, amount) - 1
        return worths[k] + bids[queue[k]] * (amount - ends[k]) if k < len(queue) else worths[k]

    def cost(i: int) -> Amount:
        # Only the last winner can be in the queue herself, and then she is at its head.
        own = ends[1] if queue and queue[0] == i else 0
        return worth_of_first(own + units[i]) - worth_of_first(own)

    return [cost(i) if amount else 0 for i, amount in enumerate(units)]
