"""The agenda on symbols. It takes the updates in their order at the sample point, and makes just
those comparisons, for the prover to record, that keep the run the same elsewhere.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import cast

from gmpy2 import mpq

from proofs_checks.model.money import Amount, Exact
from proofs_checks.symbolic.symbols import Symbol, sample_of
from verified_clinch.auction.agenda import Agenda, Money, Update


def _precedes(first: Update, second: Update) -> None:
    """Record that `first` comes before `second`. A tie needs no path of its own."""
    wins_ties = (first.by_budget, first.buyer) < (second.by_budget, second.buyer)
    in_order = not second.price < first.price if wins_ties else first.price < second.price
    assert in_order, "the sample point lies on its own path"


class SymbolicAgenda(Agenda):
    """Every order of updates is a path."""

    def amount(self, number: Amount) -> Money:
        return number if isinstance(number, Symbol) else mpq(number)

    def rational(self, amount: Money) -> Fraction:
        return cast(Fraction, sample_of(amount))

    def settled(self, amount: Money) -> Amount:
        return cast(Amount, amount)

    def recorded(self, amount: Money) -> Amount:
        return self.settled(amount)

    def sort_key(self, price: Money) -> tuple[Exact, None]:
        return self.rational(price), None

    def first(self) -> Update | None:
        if first := Agenda.first(self):
            self._precedes_pending(first)
        return first

    def _precedes_pending(self, first: Update) -> None:
        for pending in (*self.by_value.values(), *self.by_budget.values()):
            if pending is not first:
                _precedes(first, pending)


class MergingAgenda(SymbolicAgenda):
    """Orders that differ only among updates after which nobody clinches are one path.

    Holdings depend on the caps alone and never fall with them. So if some updates let nobody
    clinch in one order, they let nobody clinch in any, and end in the same state. What is recorded
    is which updates come before the next clinch, and the order and cause of the drop-outs.
    """

    def __init__(self, bids: Sequence[Amount]) -> None:
        super().__init__(bids)
        self._lowered: dict[int, tuple[Money | None, int]] = {}
        self._exits: list[Update] = []

    def first(self) -> Update | None:
        return Agenda.first(self)

    def passed(self, buyer: int, left: Money | None, demand: int) -> None:
        if demand:
            self._lowered[buyer] = (left, demand)
            return
        self._lowered.pop(buyer, None)
        last = self.by_value[buyer]
        if left is not None and left < last.price:
            last = self.update(left, True, buyer)
        self._exits.append(last)

    def mattered(self, update: Update) -> None:
        self._precedes_pending(update)
        for buyer, (left, demand) in self._lowered.items():
            # Her own earlier updates precede a budget update anyway, and are undone by leaving.
            if left is not None and buyer != update.buyer:
                _precedes(self.update(left / (demand + 1), True, buyer), update)
        self._lowered.clear()
        self._exits.append(update)
        self.close()

    def close(self) -> None:
        for earlier, later in pairwise(self._exits):
            _precedes(earlier, later)
        self._exits.clear()
