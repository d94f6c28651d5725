"""The orders in which a market's buyers could have been listed."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import product
from typing import TypeAlias

from proofs_checks.model.kinds.ad_slots import AdSlots
from proofs_checks.model.kinds.multi_unit import MultiUnit
from proofs_checks.model.market import Market
from proofs_checks.model.money import Exact

Listing: TypeAlias = Sequence[int]  # the buyers' positions, in a new order

_MOST_PROBES = 12


def _groups(keys: Iterable[Hashable]) -> list[list[int]]:
    groups = defaultdict(list)
    for position, key in enumerate(keys):
        groups[key].append(position)
    return list(groups.values())


class Listings:
    """Buyers of one `kind` look the same to any rule, so swapping them makes no new listing."""

    def __init__(self, market: Market) -> None:
        supply, buyers = market.supply, market.buyers
        anonymous = isinstance(supply, MultiUnit) or (
            isinstance(supply, AdSlots) and all(page.buyers is None for page in supply.pages)
        )
        self.kinds = _groups((b.bid, b.budget, b.limit) if anonymous else b.id for b in buyers)
        self.ties = _groups(buyer.bid for buyer in buyers)
        self.everyone = [list(range(len(buyers)))]
        self._kind = {i: k for k, kind in enumerate(self.kinds) for i in kind}

    def count(self, groups: list[list[int]], most: int) -> int:
        """How many listings `within` gives, or some number above `most`."""
        total = 1
        for group in groups:
            placed = 0
            for alike in Counter(self._kind[i] for i in group).values():
                placed += alike
                if (total := total * math.comb(placed, alike)) > most:
                    return total
        return total

    def within(self, groups: list[list[int]]) -> Iterator[Listing]:
        """Every listing in which buyers change places only within their group."""
        for orders in product(*map(self._orders, groups)):
            yield self._listing(groups, orders)

    def ties_by(self, keys: Sequence[tuple[Exact, ...]], reverse: bool) -> Listing:
        orders = [sorted(tie, key=keys.__getitem__, reverse=reverse) for tie in self.ties]
        return self._listing(self.ties, orders)

    def probes(self) -> Iterator[Listing]:
        """Some listings, forwards and backwards, that begin with different buyers."""
        everyone = self.everyone[0]
        for first in everyone[:: len(everyone) // _MOST_PROBES + 1]:
            yield (turned := everyone[first:] + everyone[:first])
            yield turned[::-1]

    def _listing(self, groups: list[list[int]], orders: Iterable[Sequence[int]]) -> Listing:
        listing = list(self.everyone[0])
        for group, order in zip(groups, orders, strict=True):
            for place, buyer in zip(group, order, strict=True):
                listing[place] = buyer
        return listing

    def _orders(self, group: list[int]) -> Iterator[Sequence[int]]:
        """From the first order of the kinds to the last, as in a dictionary."""
        order, kind = sorted(group, key=self._kind.__getitem__), self._kind
        while True:
            yield tuple(order)
            rises = (
                k for k in reversed(range(len(order) - 1)) if kind[order[k]] < kind[order[k + 1]]
            )
            if (k := next(rises, None)) is None:
                return
            j = max(j for j in range(k + 1, len(order)) if kind[order[j]] > kind[order[k]])
            order[k], order[j] = order[j], order[k]
            order[k + 1 :] = order[:k:-1]
