"""The steps that the auction may take, written once.

`--replay` evaluates these definitions on the numbers of a trace. The theorems for all sizes
evaluate them on terms, and know nothing else about the auction. So amounts are compared with `&`
and `|`, and only `by_value`, `moves` and the absence of a budget are ever branched on.

A buyer's cap is her units plus her demand. She is *owed* f(N), less the most that the others can
take under their caps. An auction starts with each `opening` account `clinched`, for free, up to
what its buyer is owed. A step is a `Move` that `is_due` for one buyer and `lowers` her demand,
while everyone `can_wait` for it. Each account is then `updated`, and `clinched` again.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

Number: TypeAlias = Any  # a rational, or a term of the logic
Truth: TypeAlias = Any  # a bool, or a formula of the logic


class Account(NamedTuple):
    """One buyer at one moment. A budget of None is no budget."""

    bid: Number
    budget: Number | None
    price: Number
    units: Number
    demand: Number
    paid: Number

    @property
    def cap(self) -> Number:
        return self.units + self.demand

    @property
    def left(self) -> Number:
        return self.budget - self.paid


class Move(NamedTuple):
    """At `price` one buyer's demand falls to the whole number `demand`."""

    price: Number
    by_value: bool
    demand: Number


def clinched(buyer: Account, owed: Number) -> Account:
    """Algorithm 2: the buyer takes all that she is owed, at her price."""
    more = owed - buyer.units
    paid = buyer.paid + buyer.price * more
    return buyer._replace(units=owed, demand=buyer.demand - more, paid=paid)


def affords(buyer: Account, price: Number, demand: Number) -> Truth:
    return True if buyer.budget is None else price * demand <= buyer.left


def keeps_what_she_affords(buyer: Account, price: Number, demand: Number) -> Truth:
    """The whole number `demand` is as much of her present demand as she can pay for."""
    if buyer.budget is None:
        return demand == buyer.demand
    no_more = (demand == buyer.demand) | (buyer.left < price * (demand + 1))
    return (demand >= 0) & (demand <= buyer.demand) & affords(buyer, price, demand) & no_more


def demands_at(buyer: Account, price: Number, demand: Number) -> Truth:
    stays = (buyer.bid >= price) & keeps_what_she_affords(buyer, price, demand)
    return stays | ((buyer.bid < price) & (demand == 0))


@dataclass(frozen=True)
class ExactRules:
    """Algorithm 1: one price for all, which stops wherever a bid or a budget binds."""

    def opening(self, bid: Number, budget: Number | None, alone: Number) -> Account:
        """Line 1, for a buyer who could get `alone` units."""
        return Account(bid, budget, price=0, units=0, demand=alone + 1, paid=0)

    def is_due(self, buyer: Account, move: Move) -> Truth:
        """Lines 4 and 8."""
        if move.by_value:
            return (buyer.demand > 0) & (buyer.bid == move.price)
        if buyer.budget is None:
            return False
        return (buyer.demand > 0) & (move.price * buyer.demand == buyer.left)

    def can_wait(self, buyer: Account, move: Move) -> Truth:
        """Line 3 passes nobody's turn, and line 8 comes only when line 4 is done."""
        in_time = move.price <= buyer.bid if move.by_value else move.price < buyer.bid
        return (buyer.demand <= 0) | (in_time & affords(buyer, move.price, buyer.demand))

    def lowers(self, buyer: Account, move: Move) -> Truth:
        """Lines 5 and 9."""
        return move.demand == (0 if move.by_value else buyer.demand - 1)

    def updated(self, buyer: Account, move: Move, moves: bool) -> Account:
        return buyer._replace(price=move.price, demand=move.demand if moves else buyer.demand)

    def skips_to(self, buyer: Account, price: Number, demand: Number) -> Truth:
        """The whole number `demand` is hers after every update that is due below `price`."""
        return demands_at(buyer, price, demand)


@dataclass(frozen=True)
class GridRules:
    """A price for each buyer. One of the lowest rises by a tick, once no bid is in its way."""

    tick: Number

    def opening(self, bid: Number, budget: Number | None, alone: Number) -> Account:
        return Account(bid, budget, price=0, units=0, demand=alone, paid=0)

    def is_due(self, buyer: Account, move: Move) -> Truth:
        if move.by_value:
            return (buyer.demand > 0) & (buyer.price == move.price) & (buyer.bid == move.price)
        return (buyer.demand > 0) & (buyer.price + self.tick == move.price)

    def can_wait(self, buyer: Account, move: Move) -> Truth:
        lowest = move.price if move.by_value else move.price - self.tick
        return (buyer.demand <= 0) | ((move.price <= buyer.bid) & (lowest <= buyer.price))

    def lowers(self, buyer: Account, move: Move) -> Truth:
        if move.by_value:
            return move.demand == 0
        return keeps_what_she_affords(buyer, move.price, move.demand)

    def updated(self, buyer: Account, move: Move, moves: bool) -> Account:
        return buyer._replace(price=move.price, demand=move.demand) if moves else buyer

    def skips_to(self, buyer: Account, price: Number, demand: Number) -> Truth:
        """The whole number `demand` is an active buyer's after all moves from prices below."""
        return (buyer.price <= price) & demands_at(buyer, price, demand)


Rules: TypeAlias = ExactRules | GridRules
