"""Market files: JSON, or a table of buyers with the supply given beside it."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from proofs_checks.model.errors import InputError, located, quoted
from proofs_checks.model.kinds.function import FULLY_CHECKED_BUYERS, Function
from proofs_checks.model.kinds.table import table_of
from proofs_checks.model.market import ONE_VALUE, Buyer, Market, indexed
from proofs_checks.model.money import Exact, MoneyLike, exact
from proofs_checks.model.quantities import quantity, written
from proofs_checks.model.shapes.listed import Listed
from proofs_checks.model.storage import write_whole
from verified_clinch.files.columns import (
    BUYERS,
    Columns,
    is_further_value,
    naming,
)
from verified_clinch.files.json_text import chunks, conformed, parsed
from verified_clinch.files.networks import NetworkLike
from verified_clinch.files.numbers import is_number
from verified_clinch.files.offers import ONE_SUPPLY, ReserveLike, SupplyFlags
from verified_clinch.files.supplies import Strict, SupplyEntry, format_for, supply_document
from verified_clinch.files.tables import Row, Source, Style, is_total, json_or_table
from verified_clinch.files.text import FilePath

_OWN_SUPPLY = "a JSON market has its own supply; leave out the supply's flags"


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


def market_from(document: Any, reserve: object = None, grain: object = None) -> Market:
    """`reserve` and `grain`, if they are given, replace the document's own."""
    try:
        entry = conformed(document, _Market)
    except InputError:
        _refuse_lists_of_values(document)
        raise
    buyers = [Buyer(b.id, b.value, b.budget, b.limit, b.bid) for b in entry.buyers]
    with located("supply"):
        supply = entry.supply.read(reserve, grain)
    return Market(buyers, supply)


def _refuse_lists_of_values(document: Any) -> None:
    buyers = document.get("buyers") if isinstance(document, dict) else None
    for k, buyer in enumerate(buyers if isinstance(buyers, list) else ()):
        for key, entry in buyer.items() if isinstance(buyer, dict) else ():
            listed = isinstance(entry, list | dict) and re.search("valu|bid", key)
            if listed or is_further_value(key):
                raise InputError(
                    f"buyers[{k}]: {quoted(key)} gives several values, but {ONE_VALUE}"
                )


def load_market(
    path: Source,
    *,
    units: MoneyLike | None = None,
    slots: Sequence[MoneyLike] | None = None,
    stock: Source | None = None,
    wants: Source | None = None,
    network: NetworkLike | None = None,
    source: object = None,
    capacity: str | None = None,
    reserve: ReserveLike | None = None,
    grain: MoneyLike | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    columns: Columns = None,
) -> Market:
    """Read a market from JSON, or its buyers from a table (CSV, TSV, xlsx or a DataFrame).

    A table needs a supply: `units`, `slots`, the tables `stock` and `wants`, or a `network` (a
    file or a graph) with its `source` and the name of its links' `capacity`. `reserve` and
    `grain` are the supply's, and replace those of a JSON market. `encoding`,
    `decimal` ("point" or "comma") and `sheet` settle what a file leaves open, and `columns`
    gives the heading of each role, as in `{"id": "account"}`.
    """
    flags = SupplyFlags(units, slots, stock, wants, network, source, capacity, reserve, grain)
    with naming(columns) as names:
        style = Style(encoding, decimal, sheet, names)
        with json_or_table(path, BUYERS, ("value", "budget", "limit", "bid"), style) as content:
            if isinstance(content, str):
                if flags.kinds:
                    raise InputError(_OWN_SUPPLY)
                return market_from(parsed(content), reserve, grain)
            buyers, nodes = _buyers(content.whole(), flags.step)
            if not flags.kinds:
                raise InputError(ONE_SUPPLY)
        return Market(buyers, flags.read(style, nodes).to(nodes))


def _buyers(rows: list[Row], grain: Exact) -> tuple[list[Buyer], dict[str, str]]:
    """The buyers, and where each is in a network."""
    buyers, nodes = list[Buyer](), dict[str, str]()
    for row in rows:
        with located(row.place):
            if (name := row.name("id")) in nodes:
                raise InputError(f"duplicate id {quoted(name)}")
            nodes[name] = row.name("node") if row.cells.get("node") else name
            value = _one_value(row, "value")
            bid = _one_value(row, "bid") if row.cells.get("bid") else None
            if (limit := row.optional("limit")) is not None:
                quantity(limit, "limit", grain)
            buyers.append(Buyer(name, value, row.optional("budget"), limit, bid))
    if not buyers:
        raise InputError("the table has a header but no buyers")
    if len(buyers) > 1 and is_total(name):
        raise InputError(
            f"{row.place}: {quoted(name)} looks like a row of totals; "
            "delete it, or, if it is a buyer, do not put it last"
        )
    return buyers, nodes


def _one_value(row: Row, role: str) -> Fraction:
    try:
        return row.number(role)
    except InputError as error:
        parts = re.split(r"[\s,;|/]+", row.cells[role].strip("[]{}() "))
        if len(parts) > 1 and all(map(is_number, parts)) and "ambiguous" not in str(error):
            raise InputError(f"{error}. If these are several values: {ONE_VALUE}") from None
        raise


def market_document(market: Market) -> dict[str, Any]:
    supply, shape = market.supply, indexed(market).polymatroid.shape
    if isinstance(supply, Function):
        if not isinstance(shape, Listed):
            raise InputError(f"a function of over {FULLY_CHECKED_BUYERS} buyers fits no file")
        reserve = exact(supply.reserve)
        supply = table_of(indexed(market).ids, shape.ranks, reserve, supply.grain)
    buyers = []
    for buyer in market.buyers:
        bid = None if buyer.bid == buyer.value else buyer.bid
        limit = None if buyer.limit is None else written(buyer.limit)
        extras = {"budget": buyer.budget, "limit": limit, "bid": bid}
        buyers.append(
            {"id": buyer.id, "value": buyer.value}
            | {k: v for k, v in extras.items() if v is not None}
        )
    return {"format": format_for(supply), "buyers": buyers, "supply": supply_document(supply)}


def market_text(market: Market) -> str:
    return "".join(chunks(market_document(market)))


def save_market(market: Market, path: FilePath) -> None:
    """Write a market as JSON, whole or not at all. A small function is written as a table."""
    write_whole(path, market_text(market))
