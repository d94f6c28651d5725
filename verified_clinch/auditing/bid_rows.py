"""One auction's rows of a table of bids, as a market and an outcome."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from proofs_checks.model.errors import InputError, quoted
from proofs_checks.model.market import Buyer, Market, indexed
from proofs_checks.model.money import Exact, MoneyLike, non_negative, shown
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.quantities import quantity, units_in
from verified_clinch.files.numbers import NumberReader
from verified_clinch.files.offers import Offer
from verified_clinch.files.tables import NO_BOUND, is_total
from verified_clinch.files.text import composed
from verified_clinch.files.workbooks import Unusable
from verified_clinch.mechanisms.greedy import serve_in_turn

BidRow: TypeAlias = tuple[int, Sequence[str] | InputError]  # a line, and its cells or its fault

AMOUNTS = ("bid", "value", "budget", "limit", "units", "payment", "price", "reserve", "supply")

_ZERO, _ONE = Fraction(0), Fraction(1)
_NOT_STATED = {"", "na", "n/a", "#n/a", "nan", "none", "null", "-"}
_WON = dict.fromkeys(("true", "t", "yes", "y", "won", "win", "winner", "accept", "accepted"), _ONE)
_WON |= dict.fromkeys(
    ("false", "f", "no", "n", "lost", "lose", "loser", "reject", "rejected"), _ZERO
)
# How an amount may be left out. A budget of "n/a" could as well be one that is not known.
_ABSENT = dict.fromkeys(AMOUNTS, _NOT_STATED) | {
    "bid": set(),
    "budget": NO_BOUND,
    "limit": NO_BOUND,
}


class BadRowsError(Exception):
    """An auction cannot be audited. `faults` has the line and the cause of each fault."""

    def __init__(self, *faults: tuple[int, object]) -> None:
        self.faults = [(line, str(cause)) for line, cause in faults]


class Auction(NamedTuple):
    market: Market
    outcome: Outcome
    lines: Mapping[str, int]  # of each bid that counts
    set_aside: int


class _Bid(NamedTuple):
    line: int
    id: str
    node: str
    amounts: dict[str, Fraction]  # those that are stated


@dataclass
class BidReader:
    """`roles` has the place of each role in the file, in the order of a row's cells."""

    roles: Mapping[str, int]
    numbers: NumberReader
    offer: Offer
    limit: MoneyLike | None = None
    needs_values: bool = False

    def auctions(self) -> Callable[[Sequence[BidRow]], Auction]:
        return _Reading(self).auction


class _Reading:
    def __init__(self, reader: BidReader) -> None:
        self._reader, roles = reader, reader.roles
        place = {role: k for k, role in enumerate(roles)}
        self._id, self._node = place.get("id"), place.get("node")
        self._amounts = [
            (role, k, self._parser(role)) for role, k in place.items() if role in AMOUNTS
        ]
        self._pays_her_bid = roles.get("price") == roles["bid"]
        one_price = "price" in roles and "units" not in roles and not self._pays_her_bid
        constant = ["reserve", "supply", *["price"] * one_price]
        self._common = [role for role in constant if role in roles]

    def _parser(self, role: str) -> Callable[[str], Fraction | None]:
        @lru_cache(maxsize=2**16, typed=True)
        def parse(cell: str) -> Fraction | None:
            if isinstance(cell, Unusable):
                raise InputError(f"{role}: {cell}")
            if (word := cell.casefold()) in _ABSENT[role]:
                if role == "value" and self._reader.needs_values:
                    raise InputError("the value is missing")
                return None
            if role == "units" and word in _WON:
                return _WON[word]
            if not cell:
                raise InputError(f"the {role} is empty")
            try:
                amount = self._reader.numbers(cell)
            except InputError as error:
                raise InputError(f"{role}: {error}") from None
            return amount if role in ("units", "payment", "price") else non_negative(amount, role)

        return parse

    def auction(self, rows: Sequence[BidRow]) -> Auction:
        bids = self._bids(rows)
        common = {role: _agreed(role, bids) for role in self._common}
        by_bidder: dict[str, list[_Bid]] = {}
        for bid in bids:
            by_bidder.setdefault(bid.id, []).append(bid)
        if len(by_bidder) < len(bids):
            bids = sorted(map(self._counting, by_bidder.values()))
        nodes = {bid.id: bid.node for bid in bids}
        supply = self._reader.offer.to(nodes, common.get("supply"), common.get("reserve"))
        market = Market(map(self._buyer, bids), supply)
        outcome = self._outcome(market, bids, common.get("price"))
        return Auction(market, outcome, {bid.id: bid.line for bid in bids}, len(rows) - len(bids))

    def _bids(self, rows: Sequence[BidRow]) -> list[_Bid]:
        bids, faults = [], []
        for line, cells in rows:
            try:
                if isinstance(cells, InputError):
                    raise cells
                name = f"line {line}" if self._id is None else _name(cells[self._id], "id")
                node = name if self._node is None else _name(cells[self._node] or name, "node")
                amounts = {
                    role: amount
                    for role, k, parse in self._amounts
                    if (amount := parse(cells[k])) is not None
                }
                bids.append(_Bid(line, name, node, amounts))
            except InputError as error:
                faults.append((line, error))
        if faults:
            raise BadRowsError(*faults)
        if "auction" not in self._reader.roles and len(bids) > 1 and is_total(bids[-1].id):
            raise BadRowsError((bids[-1].line, f"{quoted(bids[-1].id)} looks like a row of totals"))
        return bids

    def _counting(self, hers: list[_Bid]) -> _Bid:
        """Her highest bid. What she got and paid may stand on one of her rows, or on all."""
        if len(hers) == 1:
            return hers[0]
        best = max(hers, key=lambda bid: bid.amounts["bid"])
        amounts = dict(best.amounts)
        results = ["units", "payment", *["price"] * (not self._pays_her_bid)]
        for role in "value", "budget", *results:
            rows = [bid for bid in hers if role not in results or bid.amounts.get(role)]
            if (amount := _agreed(role, rows, f"{best.id}'s")) is not None:
                amounts[role] = amount
        return best._replace(amounts=amounts)

    def _buyer(self, bid: _Bid) -> Buyer:
        amounts, limit = bid.amounts, bid.amounts.get("limit", self._reader.limit)
        try:
            if limit is not None:
                quantity(limit, "limit", self._reader.offer.grain)
            if "value" in amounts:
                return Buyer(bid.id, amounts["value"], amounts.get("budget"), limit, amounts["bid"])
            return Buyer(bid.id, amounts["bid"], amounts.get("budget"), limit)
        except InputError as error:
            raise BadRowsError((bid.line, error)) from None

    def _outcome(self, market: Market, bids: list[_Bid], price: Fraction | None) -> Outcome:
        roles = self._reader.roles
        units: Mapping[str, Exact]
        if "units" in roles:
            units = {bid.id: n for bid in bids if (n := bid.amounts.get("units"))}
        else:
            units = _highest_win(market) if _is_sold(market, bids) else {}
        if "payment" in roles:
            for bid in bids:
                if bid.id in units and "payment" not in bid.amounts and "units" in roles:
                    raise BadRowsError((bid.line, f"{bid.id} got units, but there is no payment"))
            return Outcome(units, {b.id: paid for b in bids if (paid := b.amounts.get("payment"))})
        payments = {}
        for bid in (bid for bid in bids if bid.id in units):
            if (hers := bid.amounts.get("price", price)) is None:
                # It may stand on just one row of the auction.
                hers = _agreed("price", (row for row in bids if row.amounts.get("price")))
            if hers is None:
                raise BadRowsError((bid.line, f"{bid.id} got units, but there is no price"))
            payments[bid.id] = hers * units[bid.id]
        return Outcome(units, payments)


def _name(cell: str, role: str) -> str:
    if type(cell) is str and cell.isascii() and cell:
        return cell
    if not cell or isinstance(cell, Unusable):
        raise InputError(f"{role}: {cell}" if cell else f"the {role} is empty")
    return composed(str(cell))


def _agreed(role: str, bids: Iterable[_Bid], whose: str = "the") -> Fraction | None:
    """The amount that all rows state, if any does."""
    first: Fraction | None = None
    for bid in bids:
        if (amount := bid.amounts.get(role)) is None or amount is first:
            continue
        if first is None:
            first, line = amount, bid.line
        elif amount != first:
            words = f"{whose} {role} is {shown(amount)} here, but {shown(first)} on line {line}"
            raise BadRowsError((bid.line, words))
    return first


def _is_sold(market: Market, bids: list[_Bid]) -> bool:
    """No price means no sale. So does a price of 0, unless some bid has met the reserve."""
    charges = [
        c for b in bids if (c := b.amounts.get("payment", b.amounts.get("price"))) is not None
    ]
    if any(charges) or not charges:
        return bool(charges)
    reserve = market.supply.reserve
    lowest = min(reserve.values(), default=0) if isinstance(reserve, Mapping) else reserve
    return any(buyer.bid >= lowest for buyer in market.buyers)


def _highest_win(market: Market) -> Mapping[str, Exact]:
    """Whatever the reserve: it is for the audit to say if that was passed over."""
    buyers, grain = market.buyers, market.supply.grain
    order = sorted(range(len(buyers)), key=lambda i: buyers[i].bid, reverse=True)
    grains = serve_in_turn(order, indexed(market).polymatroid)
    return {buyer.id: units_in(n, grain) for buyer, n in zip(buyers, grains, strict=True) if n}
