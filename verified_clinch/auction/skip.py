"""How far the price can rise before anyone clinches.

While nobody pays, each demand is a plain function of the price. What a buyer holds only grows as
the caps fall, so if nobody can clinch at some price, nobody could on the way there. That allows a
binary search, which tries prices at which updates are due.
"""

import math
import random
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from verified_clinch.auction.ledgers import Ledger

_SAMPLE = 25


class Standing(NamedTuple):
    """An active buyer, in rationals."""

    bid: Fraction
    left: Fraction | None
    units: int
    demand: int

    def demand_at(self, price: Fraction) -> int:
        """Her demand once every update below `price` is made."""
        if self.bid < price:
            return 0
        if self.left is None or not price:
            return self.demand
        return min(self.demand, int(self.left // price))

    def demand_after(self, price: Fraction) -> int:
        """Her demand once the updates at `price` are made as well."""
        bid, left, _, demand = self
        if bid <= price or (left is not None and left <= price):
            return 0
        if left is None or not price:
            return demand
        paid_for = -(-left // price) - 1
        return demand if demand < paid_for else int(paid_for)

    def exit(self, position: int) -> tuple[Fraction, bool, int]:
        """The place of her last update in the agenda's order."""
        if self.left is not None and self.left < self.bid:
            return self.left, True, position
        return self.bid, False, position

    def price_between(self, most: int, fewest: int) -> Fraction:
        """The price of a middle one of the updates that take her demand from `most` to `fewest`."""
        if self.left is None:
            return self.bid
        # Her updates crowd at the low prices, where her demand is still large.
        return min(self.bid, self.left / math.isqrt(most * (fewest + 1)))


def longest_quiet_rise(
    standings: Mapping[int, Standing], ledger: Ledger
) -> tuple[Fraction, dict[int, int]]:
    """The next price at which anyone clinches, and the demands that have changed just before it.

    The ledger is moved there. If nobody will clinch again, it is the price of the last update.
    """
    high = max(standing.exit(i)[0] for i, standing in standings.items())
    # The demands of those who have updates left to try: after the known quiet ones, and at `high`.
    most = {i: standing.demand for i, standing in standings.items()}
    fewest = {i: standing.demand_at(high) for i, standing in standings.items()}
    changed: dict[int, int] = {}
    sampler = random.Random(0)
    undecided = list(standings)
    while undecided := [i for i in undecided if fewest[i] < most[i]]:
        sample = sampler.choices(undecided, k=_SAMPLE)
        price = sorted(standings[i].price_between(most[i], fewest[i]) for i in sample)[_SAMPLE // 2]
        fallen = {i: d for i in undecided if (d := standings[i].demand_after(price)) < most[i]}
        if ledger.lower_quietly({i: standings[i].units + d for i, d in fallen.items()}):
            most |= fallen
            changed |= fallen
        else:
            high, undecided = price, list(fallen)
            fewest = {i: standings[i].demand_at(high) for i in undecided}
    return high, changed
