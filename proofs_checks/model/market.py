"""Buyers, and the market that they form with a supply."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from proofs_checks.model.errors import InputError, quoted
from proofs_checks.model.kinds.function import Function
from proofs_checks.model.money import MoneyLike, count, non_negative
from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.model.supply import Positions, Supply, shape_of


@dataclass(frozen=True, slots=True, init=False)
class Buyer:
    """A buyer with a `value` per unit. `budget` and `limit` may be None; `bid` is the value."""

    id: str
    value: Fraction
    budget: Fraction | None
    limit: int | None
    bid: Fraction

    def __init__(
        self,
        id: str,
        value: MoneyLike,
        budget: MoneyLike | None = None,
        limit: int | None = None,
        bid: MoneyLike | None = None,
    ) -> None:
        if not isinstance(id, str) or not id:
            raise InputError(f"a buyer's id must be non-empty text, not {quoted(id)}")
        unbounded = budget is None or (isinstance(budget, float) and budget == math.inf)
        put = object.__setattr__
        put(self, "id", id)
        try:
            put(self, "value", non_negative(value, "value"))
            put(self, "budget", None if unbounded else non_negative(budget, "budget"))
            put(self, "limit", None if limit is None else count(limit, "limit"))
            put(self, "bid", self.value if bid is None else non_negative(bid, "bid"))
        except InputError as error:
            raise InputError(f"buyer {quoted(id)}: {error}") from None


class Indexed(NamedTuple):
    """A market as the algorithms see it, with buyers as positions."""

    positions: Positions
    polymatroid: Polymatroid

    @property
    def ids(self) -> list[str]:
        return list(self.positions)


@dataclass(frozen=True, slots=True, init=False)
class Market:
    """Buyers, in the order that breaks ties, and what they can get together.

    `supply` is one of the kinds of supply, or a function from a frozenset of ids to an integer.
    """

    buyers: tuple[Buyer, ...]
    supply: Supply
    _indexed: Indexed = field(compare=False, repr=False)

    def __init__(
        self, buyers: Iterable[Buyer], supply: Supply | Callable[[frozenset[str]], int]
    ) -> None:
        buyers = tuple(buyers)
        if not buyers:
            raise InputError("a market needs at least one buyer")
        positions = Positions()
        for position, buyer in enumerate(buyers):
            if not isinstance(buyer, Buyer):
                raise InputError(f"{quoted(buyer)} is not a Buyer")
            if positions.setdefault(buyer.id, position) != position:
                raise InputError(
                    f"duplicate id {quoted(buyer.id)}: "
                    f"buyers {positions[buyer.id] + 1} and {position + 1} both have it"
                )
        if not isinstance(supply, Supply):
            if not callable(supply):
                raise InputError(f"{quoted(supply)} is neither a supply nor a function")
            supply = Function(supply)
        polymatroid = Polymatroid(shape_of(supply, positions), [buyer.limit for buyer in buyers])
        put = object.__setattr__
        put(self, "buyers", buyers)
        put(self, "supply", supply)
        put(self, "_indexed", Indexed(positions, polymatroid))

    def __reduce__(self) -> tuple[type["Market"], tuple[object, ...]]:
        return Market, (self.buyers, self.supply)

    def rank(self, ids: Iterable[str]) -> int:
        """f(S): the most that these buyers can get together, limits included."""
        positions, polymatroid = self._indexed
        return polymatroid.rank(positions[name] for name in ids)


def indexed(market: Market) -> Indexed:
    return market._indexed


def with_amounts(
    market: Market, values: Iterable[Fraction], budgets: Iterable[Fraction | None]
) -> Market:
    """The same buyers and supply, bidding these values with these budgets."""
    buyers = [
        replace(buyer, value=value, bid=value, budget=budget)
        for buyer, value, budget in zip(market.buyers, values, budgets, strict=True)
    ]
    return Market(buyers, market.supply)


def letter_ids(size: int) -> list[str]:
    """Ids for a market that we make up: a, b, c and so on."""
    return [chr(ord("a") + i) if i < 26 else f"buyer{i + 1}" for i in range(size)]
