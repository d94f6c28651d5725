"""Market files: JSON, or a table of buyers with the supply given beside it."""

import re
from collections.abc import Sequence
from fractions import Fraction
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
from verified_clinch.files.columns import (
    BUYERS,
    ONE_VALUE,
    STOCK,
    WANTS,
    Columns,
    is_further_value,
    naming,
)
from verified_clinch.files.json_text import FORMAT, chunks, conformed, parsed
from verified_clinch.files.numbers import is_number
from verified_clinch.files.supplies import Strict, SupplyEntry, supply_document
from verified_clinch.files.tables import Row, Style, is_json, read_table
from verified_clinch.files.text import FilePath, decoded, read_bytes

_OWN_SUPPLY = "a JSON market has its own supply; leave out the supply's flags"
_ONE_SUPPLY = "a table needs one supply: --units, --slots, or --stock with --wants"
_TOTAL = re.compile(
    r"((grand|sub) ?)?(totals?|sum|summe|gesamt|totaal|totale|totalt|i alt|yhteensä|suma|razem|"
    r"celkem|spolu|összesen|ukupno|skupaj|somme|average):?",
    re.IGNORECASE,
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
    try:
        entry = conformed(document, _Market)
    except InputError:
        _refuse_lists_of_values(document)
        raise
    buyers = [Buyer(b.id, b.value, b.budget, b.limit, b.bid) for b in entry.buyers]
    with located("supply"):
        supply = entry.supply.read()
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
    path: FilePath,
    *,
    units: int | None = None,
    slots: Sequence[int] | None = None,
    stock: FilePath | None = None,
    wants: FilePath | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    columns: Columns = None,
) -> Market:
    """Read a market from JSON, or its buyers from a table (CSV, TSV or xlsx).

    A table needs a supply: `units`, `slots`, or the tables `stock` and `wants`. `encoding`,
    `decimal` ("point" or "comma") and `sheet` settle what a file leaves open, and `columns`
    gives the heading of each role, as in `{"id": "account"}`.
    """
    supplies = (units is not None) + (slots is not None) + bool(stock or wants)
    with naming(columns) as names:
        style = Style(encoding, decimal, sheet, names)
        with located(path):
            data = read_bytes(path)
            if is_json(data, path, style):
                if supplies:
                    raise InputError(_OWN_SUPPLY)
                return market_from(parsed(decoded(data, encoding)))
            buyers = _buyers(data, path, style)
            if supplies != 1 or bool(stock) != bool(wants):
                raise InputError(_ONE_SUPPLY)
        supply: Supply
        if stock and wants:
            supply = _matching(stock, wants, buyers, style)
        else:
            supply = MultiUnit(units or 0) if slots is None else AdSlots([Page("page", slots)])
        return Market(buyers.values(), supply)


def _buyers(data: bytes, path: FilePath, style: Style) -> dict[str, Buyer]:
    buyers: dict[str, Buyer] = {}
    for row in read_table(data, path, BUYERS, ("value", "budget", "limit", "bid"), style):
        with located(row.place):
            if (name := row.name("id")) in buyers:
                raise InputError(f"duplicate id {quoted(name)}")
            limit = row.optional("limit")
            buyers[name] = Buyer(
                name,
                _one_value(row, "value"),
                row.optional("budget"),
                None if limit is None else count(limit, "limit"),
                _one_value(row, "bid") if row.cells.get("bid") else None,
            )
    if not buyers:
        raise InputError("the table has a header but no buyers")
    if len(buyers) > 1 and _TOTAL.fullmatch(name):
        raise InputError(
            f"{row.place}: {quoted(name)} looks like a row of totals; "
            "delete it, or, if it is a buyer, do not put it last"
        )
    return buyers


def _one_value(row: Row, role: str) -> Fraction:
    try:
        return row.number(role)
    except InputError as error:
        parts = re.split(r"[\s,;|/]+", row.cells[role].strip("[]{}() "))
        if len(parts) > 1 and all(map(is_number, parts)) and "ambiguous" not in str(error):
            raise InputError(f"{error}. If these are several values: {ONE_VALUE}") from None
        raise


def _matching(stock: FilePath, wants: FilePath, buyers: dict[str, Buyer], style: Style) -> Supply:
    units: dict[str, int] = {}
    wanted: dict[str, list[str]] = {}
    with located(stock):
        for row in read_table(read_bytes(stock), stock, STOCK, ("units",), style):
            with located(row.place):
                if (good := row.name("good")) in units:
                    raise InputError(f"duplicate good {quoted(good)}")
                units[good] = count(row.number("units"), "units")
    with located(wants):
        for row in read_table(read_bytes(wants), wants, WANTS, (), style):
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
