"""Whose demand falls next: line 3 of Algorithm 1, and the order of lines 4 to 11."""

import heapq
from collections.abc import Callable, Sequence
from copy import copy
from fractions import Fraction
from typing import NamedTuple, Protocol, Self, cast

from proofs_checks.model.money import Amount, Exact
from verified_clinch.auction.unreduced import Unreduced


class Money(Protocol):
    """What the clock does with its money, of whichever kind the agenda has chosen."""

    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __mul__(self, units: int, /) -> Self: ...
    def __truediv__(self, units: int, /) -> Self: ...
    def __lt__(self, other: Self, /) -> bool: ...


class Update(NamedTuple):
    """A demand update. The least comes first: by price, values before budgets, then by position."""

    short: Exact  # orders prices cheaply, and leaves only the close ones to `exact`
    exact: Money | None
    by_budget: bool
    buyer: int
    serial: int
    price: Money


class Agenda:
    """The active buyers' coming updates. It also fixes the kind of money that the clock runs on."""

    def __init__(self, bids: Sequence[Amount]) -> None:
        self._serial = 0
        self.by_value = {i: self.update(self.amount(bid), False, i) for i, bid in enumerate(bids)}
        self.by_budget: dict[int, Update] = {}
        self._postponed: dict[int, tuple[Money, int]] = {}
        self._queue: list[Update] | None = None  # a heap, in which outdated updates linger

    def amount(self, number: Amount) -> Money:
        """Money as the clock holds it."""
        return Unreduced.of(cast(Exact, number))

    def rational(self, amount: Money) -> Fraction:
        """The clock's money as an ordinary rational."""
        return cast(Unreduced, amount).reduced()

    def settled(self, amount: Money) -> Amount:
        """The clock's money as a payment."""
        return cast(Unreduced, amount).fraction()

    def recorded(self, amount: Money) -> Amount | Callable[[], Amount]:
        """The clock's money as a `Step` takes it."""
        return cast(Unreduced, amount).fraction

    def sort_key(self, price: Money) -> tuple[Exact, Money | None]:
        return cast(Unreduced, price).short(), price

    def update(self, price: Money, by_budget: bool, buyer: int) -> Update:
        self._serial += 1
        return Update(*self.sort_key(price), by_budget, buyer, self._serial, price)

    def schedule(self, buyer: int, left: Money, demand: int) -> None:
        """The buyer's budget binds at the price at which what is left just pays for her demand."""
        update = self.by_budget[buyer] = self.update(left / demand, True, buyer)
        self._postponed.pop(buyer, None)
        if self._queue is not None:
            heapq.heappush(self._queue, update)

    def postpone(self, buyer: int, left: Money, demand: int) -> None:
        """Schedule later, when the buyer's old update comes up or the agenda is put in order.

        That is soon enough at the start, and after a clinch, which only puts her update off.
        """
        if isinstance(left, Unreduced):
            self._postponed[buyer] = left, demand
        else:  # a proof compares every pending update, so none may be outdated
            self.schedule(buyer, left, demand)

    def cancel(self, buyer: int) -> None:
        del self.by_value[buyer]
        self.by_budget.pop(buyer, None)
        self._postponed.pop(buyer, None)

    def unsort(self) -> None:
        """Many updates are about to change, so put them in order only when that is next needed."""
        self._queue = None

    def first(self) -> Update | None:
        """The first of the least, or None when nobody is active."""
        if self._queue is None or len(self._queue) > 4 * len(self.by_value):
            self._catch_up()
            self._queue = [*self.by_value.values(), *self.by_budget.values()]
            heapq.heapify(self._queue)
        while self._queue:
            update = self._queue[0]
            pending = self.by_budget if update.by_budget else self.by_value
            if pending.get(update.buyer) is not update:
                heapq.heappop(self._queue)
            elif update.by_budget and update.buyer in self._postponed:
                self.schedule(update.buyer, *self._postponed[update.buyer])
            else:
                return update
        return None

    def due_together(self, first: Update) -> list[Update]:
        """The updates from which Algorithm 1 may pick, when `first` is the first."""
        self._catch_up()
        pending = self.by_budget if first.by_budget else self.by_value
        return [update for _, update in sorted(pending.items()) if update.price == first.price]

    def _catch_up(self) -> None:
        for buyer, (left, demand) in list(self._postponed.items()):
            self.schedule(buyer, left, demand)

    def passed(self, buyer: int, left: Money | None, demand: int) -> None:
        """The buyer's demand has fallen to `demand`, and nobody could clinch."""

    def mattered(self, update: Update) -> None:
        """This update lets someone clinch."""

    def close(self) -> None:
        """Nobody is active any more."""

    def copy(self) -> Self:
        twin = copy(self)
        twin.by_value, twin.by_budget = dict(self.by_value), dict(self.by_budget)
        twin._postponed = dict(self._postponed)
        twin._queue = None if self._queue is None else list(self._queue)
        return twin
