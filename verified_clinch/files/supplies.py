"""Each kind of supply as it stands in a market file. Numbers arrive as the text that was typed."""

from typing import Any

import msgspec

from proofs_checks.model.kinds.ad_slots import AdSlots, Page
from proofs_checks.model.kinds.matching import Matching
from proofs_checks.model.kinds.multi_unit import MultiUnit
from proofs_checks.model.kinds.network import Network
from proofs_checks.model.kinds.table import Table
from proofs_checks.model.market import terms
from proofs_checks.model.quantities import exact_text, written
from proofs_checks.model.supply import Supply, reserves_of
from verified_clinch.files.json_text import FORMAT, FORMAT_WITH_TERMS


class Strict(msgspec.Struct, forbid_unknown_fields=True):
    pass


class _Kind(Strict, tag_field="kind", kw_only=True):
    reserve: str | dict[str, str] | None = None
    grain: str | None = None

    def terms(self, reserve: object, grain: object) -> dict[str, Any]:
        """The file's own, but for those that are given."""
        return terms(self.reserve, self.grain) | terms(reserve, grain)


class _MultiUnit(_Kind, tag=MultiUnit.kind):
    units: Any

    def read(self, reserve: object = None, grain: object = None) -> Supply:
        return MultiUnit(self.units, **self.terms(reserve, grain))

    @staticmethod
    def written(supply: MultiUnit) -> dict[str, Any]:
        return {"units": written(supply.units)}


class _Matching(_Kind, tag=Matching.kind):
    stock: dict[str, Any]
    wants: dict[str, list[str]]

    def read(self, reserve: object = None, grain: object = None) -> Supply:
        return Matching(self.stock, self.wants, **self.terms(reserve, grain))

    @staticmethod
    def written(supply: Matching) -> dict[str, Any]:
        return {
            "stock": {good: written(units) for good, units in supply.stock.items()},
            "wants": supply.wants,
        }


class _Page(Strict):
    id: str
    slots: list[Any]
    buyers: list[str] | None = None
    reserve: Any = None


class _AdSlots(_Kind, tag=AdSlots.kind):
    pages: list[_Page]

    def read(self, reserve: object = None, grain: object = None) -> Supply:
        pages = [Page(page.id, page.slots, page.buyers, page.reserve) for page in self.pages]
        return AdSlots(pages, **self.terms(reserve, grain))

    @staticmethod
    def written(supply: AdSlots) -> dict[str, Any]:
        pages = [vars(page) | {"slots": [*map(written, page.slots)]} for page in supply.pages]
        return {"pages": [{k: v for k, v in page.items() if v is not None} for page in pages]}


class _Arc(Strict, rename={"tail": "from", "head": "to"}):
    tail: str
    head: str
    capacity: Any


class _Network(_Kind, tag=Network.kind):
    source: str
    arcs: list[_Arc]
    sinks: dict[str, list[str]]

    def read(self, reserve: object = None, grain: object = None) -> Supply:
        arcs = [(arc.tail, arc.head, arc.capacity) for arc in self.arcs]
        return Network(self.source, arcs, self.sinks, **self.terms(reserve, grain))

    @staticmethod
    def written(supply: Network) -> dict[str, Any]:
        arcs = [{"from": tail, "to": head, "capacity": written(n)} for tail, head, n in supply.arcs]
        return {"source": supply.source, "arcs": arcs, "sinks": supply.sinks}


class _Rank(Strict):
    buyers: list[str]
    rank: Any


class _Table(_Kind, tag=Table.kind):
    ranks: list[_Rank]

    def read(self, reserve: object = None, grain: object = None) -> Supply:
        ranks = ((entry.buyers, entry.rank) for entry in self.ranks)
        return Table(ranks, **self.terms(reserve, grain))

    @staticmethod
    def written(supply: Table) -> dict[str, Any]:
        return {
            "ranks": [
                {"buyers": sorted(names), "rank": written(n)} for names, n in supply.ranks.items()
            ]
        }


SupplyEntry = _MultiUnit | _Matching | _AdSlots | _Network | _Table
_SCHEMAS = {schema.__struct_config__.tag: schema for schema in SupplyEntry.__args__}


def supply_document(supply: Supply) -> dict[str, Any]:
    given = terms(supply.reserve or None, None if supply.grain == 1 else exact_text(supply.grain))
    return {"kind": supply.kind, **_SCHEMAS[supply.kind].written(supply), **given}


def format_for(supply: Supply, tick: object = None) -> int:
    """The oldest format that can hold a market with this supply, or a run on it."""
    return FORMAT_WITH_TERMS if tick or supply.grain != 1 or reserves_of(supply) else FORMAT
