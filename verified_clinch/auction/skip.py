"""How far the price can rise before anyone clinches.

While nobody pays, each demand is a plain function of the price. What a buyer holds only grows as
the caps fall, so if nobody can clinch at some price, nobody could on the way there. That allows a
binary search, which tries prices at which updates are due.
"""

import random
from bisect import bisect
from collections.abc import Mapping
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from verified_clinch.auction.ledgers import Ledger

_SAMPLE = 9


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
        return self.demand if self.left is None else min(self.demand, int(self.left // price))

    def exit(self, position: int) -> tuple[Fraction, bool, int]:
        """The place of her last update in the agenda's order."""
        if self.left is not None and self.left < self.bid:
            return self.left, True, position
        return self.bid, False, position

    def demands_between(self, low: Fraction, high: Fraction) -> range:
        """The demands at which her budget binds strictly between two prices, and below her bid."""
        if not self.left or self.bid <= low:
            return range(0)
        most = min(self.demand, -int(-self.left // low) - 1) if low else self.demand
        return range(int(self.left // min(high, self.bid)) + 1, most + 1)


def longest_quiet_rise(
    low: Fraction, standings: Mapping[int, Standing], ledger: Ledger
) -> tuple[Fraction, dict[int, int]]:
    """A price above `low` and the demands that have changed by then. The ledger is moved there."""
    high = 1 + max(standing.bid for standing in standings.values())
    undecided = dict(standings)
    demands: dict[int, int] = {}
    sampler = random.Random(0)
    while (price := _middle_update(undecided, low, high, sampler)) is not None:
        trial = {i: standing.demand_at(price) for i, standing in undecided.items()}
        fallen = {i: d for i, d in trial.items() if d < demands.get(i, standings[i].demand)}
        if ledger.lower_quietly({i: standings[i].units + d for i, d in fallen.items()}):
            low = price
            demands |= fallen
            undecided = {i: s for i, s in undecided.items() if trial[i]}
        else:
            high = price
            undecided = {i: undecided[i] for i in fallen}
    return low, demands


def _middle_update(
    standings: Mapping[int, Standing], low: Fraction, high: Fraction, sampler: random.Random
) -> Fraction | None:
    """The median price of a sample of the updates due strictly between `low` and `high`."""
    spans = [(s, s.demands_between(low, high)) for s in standings.values()]
    ends = list(accumulate(max(d.stop - d.start, 0) + (low < s.bid < high) for s, d in spans))
    if not ends or not ends[-1]:
        return None
    prices = []
    for _ in range(_SAMPLE):
        pick = sampler.randrange(ends[-1])
        at = bisect(ends, pick)
        standing, demands = spans[at]
        demand = demands.start + ends[at] - 1 - pick
        prices.append(
            standing.left / demand if standing.left and demand in demands else standing.bid
        )
    return sorted(prices)[_SAMPLE // 2]
