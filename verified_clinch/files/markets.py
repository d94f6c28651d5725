"""Market files: JSON, or a table of buyers with the supply given beside it."""

import re
from collections.abc import Sequence
from typing import Any

from proofs_checks.model.errors import InputError, located, quoted, unknown
from proofs_checks.model.kinds.ad_slots import AdSlots, Page
from proofs_checks.model.kinds.function import FULLY_CHECKED_BUYERS, Function
from proofs_checks.model.kinds.matching import Matching
from proofs_checks.model.kinds.multi_unit import MultiUnit
from proofs_checks.model.kinds.table import table_of
from proofs_checks.model.market import Buyer, Market, indexed
from proofs_checks.model.money import count
from proofs_checks.model.shapes.listed import Listed
from proofs_checks.model.storage import write_whole
from proofs_checks.model.supply import Supply
from verified_clinch.files import columns
from verified_clinch.files.json_text import FORMAT, chunks, conformed, parsed
from verified_clinch.files.supplies import Strict, SupplyEntry, supply_document
from verified_clinch.files.tables import Style, is_json, read_table
from verified_clinch.files.text import FilePath, decoded, read_bytes

_TOTAL = re.compile(
    r"((grand|sub) ?)?(totals?|sum|summe|gesamt|totaal|totale|average):?", re.IGNORECASE
)


class _Buyer(Strict):
    id: str
    value: str
    budget: str | None = None
    limit: Any = None
    bid: str | None = None


class _Market(Strict):
    buyers: list[_Buyer]
    supply: SupplyEntry
    format: str = "1"


def market_from(document: Any) -> Market:
    entry = conformed(document, _Market)
    buyers = [Buyer(b.id, b.value, b.budget, b.limit, b.bid) for b in entry.buyers]
    with located("supply"):
        supply = entry.supply.read()
    return Market(buyers, supply)


def load_market(
    path: FilePath,
    *,
    units: int | None = None,
    slots: Sequence[int] | None = None,
    stock: FilePath | None = None,
    wants: FilePath | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Market:
    """Read a market from JSON, or its buyers from a table (CSV, TSV or xlsx).

    A table needs a supply: `units`, `slots`, or the tables `stock` and `wants`. `encoding`,
    `decimal` ("point" or "comma") and `sheet` settle what a file leaves open.
    """
    style = Style(encoding, decimal, sheet)
    supplies = (units is not None) + (slots is not None) + bool(stock or wants)
    with located(path):
        data = read_bytes(path)
        if is_json(data, path, style):
            if supplies:
                raise InputError("a JSON market has its own supply; leave out the supply's flags")
            return market_from(parsed(decoded(data, encoding)))
        buyers = _buyers(data, path, style)
        if supplies != 1 or bool(stock) != bool(wants):
            raise InputError("a table needs one supply: --units, --slots, or --stock with --wants")
    supply: Supply
    if stock and wants:
        supply = _matching(stock, wants, buyers, style)
    else:
        supply = MultiUnit(units or 0) if slots is None else AdSlots([Page("page", slots)])
    return Market(buyers.values(), supply)


def _buyers(data: bytes, path: FilePath, style: Style) -> dict[str, Buyer]:
    buyers: dict[str, Buyer] = {}
    for row in read_table(data, path, columns.BUYERS, ("value", "budget", "limit", "bid"), style):
        with located(row.place):
            if (name := row.name("id")) in buyers:
                raise InputError(f"duplicate id {quoted(name)}")
            limit = row.optional("limit")
            buyers[name] = Buyer(
                name,
                row.number("value"),
                row.optional("budget"),
                None if limit is None else count(limit, "limit"),
                row.number("bid") if row.cells.get("bid") else None,
            )
    if not buyers:
        raise InputError("the table has a header but no buyers")
    if len(buyers) > 1 and _TOTAL.fullmatch(name):
        raise InputError(
            f"{row.place}: {quoted(name)} looks like a row of totals; "
            "delete it, or, if it is a buyer, do not put it last"
        )
    return buyers


def _matching(stock: FilePath, wants: FilePath, buyers: dict[str, Buyer], style: Style) -> Supply:
    units: dict[str, int] = {}
    wanted: dict[str, list[str]] = {}
    with located(stock):
        for row in read_table(read_bytes(stock), stock, columns.STOCK, ("units",), style):
            with located(row.place):
                if (good := row.name("good")) in units:
                    raise InputError(f"duplicate good {quoted(good)}")
                units[good] = count(row.number("units"), "units")
    with located(wants):
        for row in read_table(read_bytes(wants), wants, columns.WANTS, (), style):
            with located(row.place):
                for column, known in ("buyer", buyers), ("good", units):
                    if row.name(column) not in known:
                        raise unknown(column, row.name(column), known)
                wanted.setdefault(row.name("buyer"), []).append(row.name("good"))
    return Matching(units, wanted)


def market_document(market: Market) -> dict[str, Any]:
    supply, shape = market.supply, indexed(market).polymatroid.shape
    if isinstance(supply, Function):
        if not isinstance(shape, Listed):
            raise InputError(f"a function of over {FULLY_CHECKED_BUYERS} buyers fits no file")
        supply = table_of(indexed(market).ids, shape.ranks)
    buyers = []
    for buyer in market.buyers:
        bid = None if buyer.bid == buyer.value else buyer.bid
        extras = {"budget": buyer.budget, "limit": buyer.limit, "bid": bid}
        buyers.append(
            {"id": buyer.id, "value": buyer.value}
            | {k: v for k, v in extras.items() if v is not None}
        )
    return {"format": FORMAT, "buyers": buyers, "supply": supply_document(supply)}


def market_text(market: Market) -> str:
    return "".join(chunks(market_document(market)))


def save_market(market: Market, path: FilePath) -> None:
    """Write a market as JSON, whole or not at all. A small function is written as a table."""
    write_whole(path, market_text(market))
