"""The auction on a grid of prices. The same code runs on numbers and, in proofs, on symbols.

Each buyer has her own price, and clinches at it. In a round, those whose bid is this price leave,
and then the others' prices rise by a tick, both in the listed order. All that a buyer clinches
between two of her turns has one price, so it is booked at her next turn, and a round takes one
look at each buyer however many clinch.
"""

import numbers
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Self, cast

from proofs_checks.model.money import Amount, Exact, quotient
from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.model.trace import Event, Step
from verified_clinch.auction.holdings import holdings_for
from verified_clinch.auction.size import Outlook, SizeGuard

_TOO_LARGE = "something happens at too many of the grid's prices. Choose a coarser --tick"


def _in_ticks(amount: Amount, tick: Exact) -> Amount:
    """Less than a tick never counts, so a number can be whole."""
    if isinstance(amount, numbers.Rational):
        return int(amount // tick)
    return amount * Fraction(1, tick)


class GridClock:
    """The state of an auction, with money counted in ticks. A budget of None is no budget."""

    price_bits = 0

    def __init__(
        self,
        ids: Sequence[str],
        bids: Sequence[Amount],
        budgets: Sequence[Amount | None],
        supply: Polymatroid,
        tick: Exact,
        listing: Sequence[int] | None = None,
    ) -> None:
        self.ids, self.tick = ids, tick
        self.bids = [_in_ticks(bid, tick) for bid in bids]
        self.left = [None if budget is None else _in_ticks(budget, tick) for budget in budgets]
        self.price = 0
        self.caps = [supply.rank([i]) for i in range(len(ids))]  # units plus demand
        self.holdings = holdings_for(supply, self.caps)
        self.units = [self.holdings.of(i) for i in range(len(ids))]  # the free start
        self.paid = [0] * len(ids)
        self.active = list(listing or range(len(ids)))
        self.trace: list[Step] = []
        self._close(
            "start", 0, {ids[i]: units for i, units in enumerate(self.units) if units}, True
        )

    @property
    def payments(self) -> list[Amount]:
        return [paid * self.tick for paid in self.paid]

    def run(self, skips: bool = True, watch: Callable[[Self], None] | None = None) -> None:
        """Raise the price until all is sold. Symbols are walked through every price."""
        on_numbers = all(x is None or type(x) is int for x in (*self.bids, *self.left))
        guard = SizeGuard(self._outlook, not skips, _TOO_LARGE)
        # Looking for a skip costs about a round for each halving of the prices.
        most_patience, patience = max(self._bids).bit_length() if on_numbers else 0, 0
        while self.active:
            if on_numbers and skips and patience <= 0 and self._is_booked():
                self.skip()
                patience = most_patience
            clinches: dict[str, int] = {}
            price, fell = self.price, self.leave(clinches) | self.rise(clinches)
            told = self._close("round", price, clinches, fell and not skips)
            patience = most_patience if clinches else patience - 1
            if on_numbers and told:
                guard(self.trace)
            if on_numbers and self.active and not fell:
                self.price = min(map(self._last_steady_price, self.active))
            if watch:
                watch(self)

    def leave(self, clinches: dict[str, int]) -> bool:
        """Those who bid less than the next price leave. Returns whether any demand fell."""
        bids, after, fell = self.bids, self.price + 1, False
        for i in [i for i in self.active if bids[i] < after]:
            self._book(i, clinches)
            fell |= self.caps[i] > self.units[i]
            self._lower(i, 0)
        return fell

    def rise(self, clinches: dict[str, int]) -> bool:
        """Each in turn takes the next price, and keeps what she can afford of her demand."""
        caps, units, left, holding = self.caps, self.units, self.left, self.holdings.of
        after, fell = self.price + 1, False
        for i in self.active:
            if holding(i) > units[i]:
                self._book(i, clinches)
            demand, money = caps[i] - units[i], left[i]
            if demand and money is not None and money < after * demand:
                self._lower(i, quotient(money, after))
                fell = True
        self.price = after
        return fell

    def skip(self) -> None:
        """Rise at once to the highest price on the way to which nobody clinches.

        What a buyer holds only grows as the caps fall, so a binary search finds it.
        """
        low, high = self.price, max(self._bids[i] for i in self.active) + 1
        undecided = self.active
        while high - low > 1:
            price = (low + high) // 2
            trial = {i: self.units[i] + self._demand_at(i, price) for i in undecided}
            fallen = {i: cap for i, cap in trial.items() if cap < self.caps[i]}
            if self.holdings.lower_quietly(fallen):
                low = price
                for i, cap in fallen.items():
                    self.caps[i] = cap
                undecided = [i for i in undecided if self.caps[i] > self.units[i]]
            else:
                high, undecided = price, list(fallen)
        leaving = defaultdict(list)
        for i in self.active:
            if self.caps[i] == self.units[i]:
                leaving[self._last_price(i, demand=1)].append(self.ids[i])
        for price in sorted(leaving):
            self.trace.append(Step("round", self._money(price), drop_outs=leaving[price]))
        self.price, self.active = low, [i for i in self.active if self.caps[i] > self.units[i]]

    def _book(self, buyer: int, clinches: dict[str, int]) -> None:
        if amount := self.holdings.of(buyer) - self.units[buyer]:
            clinches[self.ids[buyer]] = amount
            self.units[buyer] += amount
            self.paid[buyer] += (cost := amount * self.price)
            if (left := self.left[buyer]) is not None:
                self.left[buyer] = left - cost

    def _lower(self, buyer: int, demand: int) -> None:
        cap = self.caps[buyer] = self.units[buyer] + demand
        self.holdings.lower(buyer, cap)

    def _close(self, event: Event, price: int, clinches: dict[str, int], anyway: bool) -> bool:
        """Add a step to the trace if anyone clinched or dropped out, and say whether so."""
        caps, units = self.caps, self.units
        if gone := [self.ids[i] for i in self.active if caps[i] == units[i]]:
            self.active = [i for i in self.active if caps[i] > units[i]]
        if told := bool(clinches or gone or anyway):
            self.trace.append(Step(event, self._money(price), None, None, clinches, gone))
        return told

    def _money(self, ticks: int) -> Fraction:
        return Fraction(ticks * self.tick.numerator, self.tick.denominator)

    # What follows is for numbers only.

    @property
    def _bids(self) -> list[int]:
        return cast(list[int], self.bids)

    def _is_booked(self) -> bool:
        return all(self.holdings.of(i) == self.units[i] for i in self.active)

    def _demand_at(self, buyer: int, price: int) -> int:
        """Her demand once her own price is this, if she has not clinched by then."""
        if self._bids[buyer] < price:
            return 0
        demand, left = self.caps[buyer] - self.units[buyer], cast(int | None, self.left[buyer])
        return demand if left is None or left >= price * demand else left // price

    def _last_price(self, buyer: int, demand: int) -> int:
        """The highest price at which she still asks for this many."""
        bid, left = self._bids[buyer], cast(int | None, self.left[buyer])
        return bid if left is None else min(bid, left // demand)

    def _last_steady_price(self, buyer: int) -> int:
        return self._last_price(buyer, self.caps[buyer] - self.units[buyer])

    def _outlook(self) -> Outlook:
        demand = {i: self.caps[i] - self.units[i] for i in self.active}
        next_bid = min((self._bids[i] for i in demand), default=0)
        doomed = sum(wanted - self._demand_at(i, next_bid) for i, wanted in demand.items())
        return Outlook(0, 0, {self.ids[i]: wanted for i, wanted in demand.items()}, doomed)
