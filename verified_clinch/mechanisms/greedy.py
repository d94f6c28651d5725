"""The allocation that several mechanisms share."""

from collections.abc import Iterable

from proofs_checks.model.money import Amount
from proofs_checks.model.supply_view import SupplyView, behind


def by_bid(bids: list[Amount]) -> list[int]:
    """The buyers from the highest bid down. Among equals, the first listed comes first."""
    return sorted(range(len(bids)), key=lambda i: bids[i], reverse=True)


def serve_in_turn(order: Iterable[int], size: int, supply: SupplyView) -> list[int]:
    """Each buyer in turn gets all that those before her leave."""
    units, served = [0] * size, list[int]()
    for i in order:
        units[i] = supply.rank([*served, i]) - supply.rank(served)
        served.append(i)
    return units


def room_for(buyer: int, units: list[int], supply: SupplyView) -> int:
    """How many more units a buyer can get while the others keep theirs."""
    caps = [*units[:buyer], supply.rank([buyer]), *units[buyer + 1 :]]
    return behind(supply).polymatroid.most(caps) - sum(units)


def most_liquid(
    takers: Iterable[int], bids: list[Amount], budgets: list[Amount], supply: SupplyView
) -> tuple[list[int], list[Amount]]:
    """Give each unit to the taker whose liquid value it raises most. Return units and values."""
    units, takers = [0] * len(bids), list(takers)

    def worth(i: int, amount: int) -> Amount:
        return min(bids[i] * amount, budgets[i])

    while takers := [i for i in takers if room_for(i, units, supply)]:
        units[max(takers, key=lambda i: worth(i, units[i] + 1) - worth(i, units[i]))] += 1
    return units, [worth(i, amount) for i, amount in enumerate(units)]
