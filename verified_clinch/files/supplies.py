"""Each kind of supply as it stands in a market file. Numbers arrive as the text that was typed."""

from typing import Any

import msgspec

from proofs_checks.model.kinds.ad_slots import AdSlots, Page
from proofs_checks.model.kinds.matching import Matching
from proofs_checks.model.kinds.multi_unit import MultiUnit
from proofs_checks.model.kinds.network import Network
from proofs_checks.model.kinds.table import Table
from proofs_checks.model.money import count
from proofs_checks.model.supply import Supply


class Strict(msgspec.Struct, forbid_unknown_fields=True):
    pass


class _Kind(Strict, tag_field="kind"):
    pass


class _MultiUnit(_Kind, tag=MultiUnit.kind):
    units: str

    def read(self) -> Supply:
        return MultiUnit(count(self.units, "units"))

    @staticmethod
    def written(supply: MultiUnit) -> dict[str, Any]:
        return {"units": supply.units}


class _Matching(_Kind, tag=Matching.kind):
    stock: dict[str, Any]
    wants: dict[str, list[str]]

    def read(self) -> Supply:
        return Matching(self.stock, self.wants)

    @staticmethod
    def written(supply: Matching) -> dict[str, Any]:
        return {"stock": supply.stock, "wants": supply.wants}


class _Page(Strict):
    id: str
    slots: list[Any]
    buyers: list[str] | None = None


class _AdSlots(_Kind, tag=AdSlots.kind):
    pages: list[_Page]

    def read(self) -> Supply:
        return AdSlots([Page(page.id, page.slots, page.buyers) for page in self.pages])

    @staticmethod
    def written(supply: AdSlots) -> dict[str, Any]:
        return {
            "pages": [{k: v for k, v in vars(p).items() if v is not None} for p in supply.pages]
        }


class _Arc(Strict, rename={"tail": "from", "head": "to"}):
    tail: str
    head: str
    capacity: Any


class _Network(_Kind, tag=Network.kind):
    source: str
    arcs: list[_Arc]
    sinks: dict[str, list[str]]

    def read(self) -> Supply:
        return Network(self.source, [(a.tail, a.head, a.capacity) for a in self.arcs], self.sinks)

    @staticmethod
    def written(supply: Network) -> dict[str, Any]:
        arcs = [{"from": tail, "to": head, "capacity": n} for tail, head, n in supply.arcs]
        return {"source": supply.source, "arcs": arcs, "sinks": supply.sinks}


class _Rank(Strict):
    buyers: list[str]
    rank: Any


class _Table(_Kind, tag=Table.kind):
    ranks: list[_Rank]

    def read(self) -> Supply:
        return Table((entry.buyers, entry.rank) for entry in self.ranks)

    @staticmethod
    def written(supply: Table) -> dict[str, Any]:
        return {
            "ranks": [{"buyers": sorted(names), "rank": n} for names, n in supply.ranks.items()]
        }


SupplyEntry = _MultiUnit | _Matching | _AdSlots | _Network | _Table
_SCHEMAS = {schema.__struct_config__.tag: schema for schema in SupplyEntry.__args__}


def supply_document(supply: Supply) -> dict[str, Any]:
    return {"kind": supply.kind, **_SCHEMAS[supply.kind].written(supply)}
