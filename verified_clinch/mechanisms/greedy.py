"""The allocation that several mechanisms share."""

from collections.abc import Iterable, Sequence

from proofs_checks.model.money import Amount, lesser
from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.model.sale import Sale
from proofs_checks.model.shapes.pool import Pool


def by_precedence(sale: Sale) -> list[int]:
    """Who wins a tie: the buyer listed first, and any buyer against a reserve."""
    return [*range(sale.sellers, len(sale.ids)), *range(sale.sellers)]


def by_bid(bids: Sequence[Amount], sale: Sale) -> list[int]:
    return sorted(by_precedence(sale), key=bids.__getitem__, reverse=True)


def serve_in_turn(
    order: Iterable[int], supply: Polymatroid, wanted: Sequence[int] | None = None
) -> list[int]:
    """Each bidder in turn gets all that those before her leave, or as much of it as is `wanted`."""
    units, left = [0] * supply.size, supply.total
    served: list[int] = []
    for i in order:
        if not left:
            break
        served.append(i)
        if isinstance(supply.shape, Pool):
            room = min(left, supply.limits.get(i, left))
        elif wanted is None:
            room = supply.rank(served) - (supply.total - left)
        else:
            room = room_for(i, units, supply)
        units[i] = room if wanted is None else min(room, wanted[i])
        left -= units[i]
    return units


def room_for(bidder: int, units: list[int], supply: Polymatroid) -> int:
    """How many more units a bidder can get while the others keep theirs."""
    return supply.most([*units[:bidder], supply.total, *units[bidder + 1 :]]) - sum(units)


def most_liquid(
    takers: Iterable[int], bids: list[Amount], budgets: list[Amount | None], supply: Polymatroid
) -> tuple[list[int], list[Amount]]:
    """Give each unit to the taker whose liquid value it raises most. Return units and values."""
    units, takers = [0] * len(bids), list(takers)

    def worth(i: int, amount: int) -> Amount:
        budget = budgets[i]
        return bids[i] * amount if budget is None else lesser(bids[i] * amount, budget)

    while takers := [i for i in takers if room_for(i, units, supply)]:
        units[max(takers, key=lambda i: worth(i, units[i] + 1) - worth(i, units[i]))] += 1
    return units, [worth(i, amount) for i, amount in enumerate(units)]
