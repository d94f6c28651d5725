"""Buyers, and the market that they form with a supply."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sized
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_checks.model.errors import InputError, quoted
from proofs_checks.model.foreign import buyers_in, is_frame
from proofs_checks.model.kinds.function import Function
from proofs_checks.model.money import Exact, MoneyLike, non_negative
from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.model.quantities import any_quantity, grains_in, quantity, units_in
from proofs_checks.model.sale import Sale, sale_for
from proofs_checks.model.supply import Positions, Supply, shape_of

ONE_VALUE = "a buyer has one value per unit, the same for all her units"


@dataclass(frozen=True, slots=True, init=False)
class Buyer:
    """A buyer with a `value` per unit. `budget` and `limit` may be None; `bid` is the value."""

    id: str
    value: Fraction
    budget: Fraction | None
    limit: Exact | None
    bid: Fraction

    def __init__(
        self,
        id: str,
        value: MoneyLike,
        budget: MoneyLike | None = None,
        limit: MoneyLike | None = None,
        bid: MoneyLike | None = None,
    ) -> None:
        if not isinstance(id, str) or not id:
            raise InputError(f"a buyer's id must be non-empty text, not {quoted(id)}")
        unbounded = budget is None or (type(budget) is not Fraction and _is_infinite(budget))
        put = object.__setattr__
        put(self, "id", id)
        try:
            put(self, "value", _one_value(value, "value"))
            put(self, "budget", None if unbounded else non_negative(budget, "budget"))
            put(self, "limit", None if limit is None else any_quantity(limit, "limit"))
            put(self, "bid", self.value if bid is None else _one_value(bid, "bid"))
        except InputError as error:
            raise InputError(f"buyer {quoted(id)}: {error}") from None


def _is_infinite(number: object) -> bool:
    return isinstance(number, numbers.Real) and number == math.inf


def _one_value(number: object, what: str) -> Fraction:
    try:
        return non_negative(number, what)
    except InputError as error:
        if isinstance(number, Sized) and not isinstance(number, str | bytes):
            raise InputError(f"{error}: {ONE_VALUE}") from None
        raise


class Indexed(NamedTuple):
    """A market as the algorithms see it, with buyers as positions and quantities in grains."""

    positions: Positions
    polymatroid: Polymatroid

    @property
    def ids(self) -> list[str]:
        return list(self.positions)


@dataclass(frozen=True, slots=True, init=False)
class Market:
    """Buyers, in the order that breaks ties, and what they can get together.

    `buyers` may be a DataFrame with the columns of `Buyer`.
    `supply` is one of the kinds of supply, or a function from a frozenset of ids to a quantity.
    `reserve` and `grain`, if they are given, replace the supply's own.
    """

    buyers: tuple[Buyer, ...]
    supply: Supply
    _indexed: Indexed = field(compare=False, repr=False)
    _sale: Sale = field(compare=False, repr=False)

    def __init__(
        self,
        buyers: Iterable[Buyer],
        supply: Supply | Callable[[frozenset[str]], Exact],
        *,
        reserve: MoneyLike | Mapping[str, MoneyLike] | None = None,
        grain: MoneyLike | None = None,
    ) -> None:
        buyers = tuple((Buyer(**row) for row in buyers_in(buyers)) if is_frame(buyers) else buyers)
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
        if reserve is not None or grain is not None:
            supply = replace(supply, **terms(reserve, grain))
        limits = [None if b.limit is None else _limit(b, supply.grain) for b in buyers]
        polymatroid = Polymatroid(shape_of(supply, positions), limits)
        put = object.__setattr__
        put(self, "buyers", buyers)
        put(self, "supply", supply)
        put(self, "_indexed", Indexed(positions, polymatroid))
        put(self, "_sale", sale_for(supply, positions, polymatroid))

    def __reduce__(self) -> tuple[type["Market"], tuple[object, ...]]:
        return Market, (self.buyers, self.supply)

    def rank(self, ids: Iterable[str]) -> Exact:
        """f(S): the most that these buyers can get together, limits included."""
        positions, polymatroid = self._indexed
        return units_in(polymatroid.rank(positions[name] for name in ids), self.supply.grain)


def _limit(buyer: Buyer, grain: Exact) -> int:
    try:
        return grains_in(quantity(buyer.limit, "limit", grain), grain)
    except InputError as error:
        raise InputError(f"buyer {quoted(buyer.id)}: {error}") from None


def terms(reserve: object, grain: object) -> dict[str, Any]:
    """Those that are given, as arguments for a supply, which reads them."""
    given = {"reserve": reserve, "grain": grain}
    return {name: term for name, term in given.items() if term is not None}


def with_terms(
    market: Market, reserve: MoneyLike | Mapping[str, MoneyLike] | None, grain: MoneyLike | None
) -> Market:
    """The market with the reserve and the grain that are given."""
    if reserve is None and grain is None:
        return market
    return Market(market.buyers, market.supply, reserve=reserve, grain=grain)


def indexed(market: Market) -> Indexed:
    return market._indexed


def sale_of(market: Market) -> Sale:
    return market._sale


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
