"""The supply that is given beside a table of buyers or of bids."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from proofs_checks.model.errors import InputError, located, quoted, unknown
from proofs_checks.model.kinds.ad_slots import AdSlots, Page
from proofs_checks.model.kinds.matching import Matching
from proofs_checks.model.kinds.multi_unit import MultiUnit
from proofs_checks.model.kinds.network import Network
from proofs_checks.model.market import terms
from proofs_checks.model.money import Exact, MoneyLike, non_negative
from proofs_checks.model.quantities import any_quantity, plainest, positive, quantity
from proofs_checks.model.supply import Supply
from verified_clinch.files.columns import STOCK, WANTS
from verified_clinch.files.networks import Map, NetworkLike, load_map
from verified_clinch.files.tables import Source, Style, table_in

ReserveLike: TypeAlias = MoneyLike | Mapping[str, MoneyLike]

ONE_SUPPLY = "a table needs one supply: --units, --slots, --network, or --stock with --wants"


@dataclass(frozen=True)
class Offer:
    """A supply that does not know its buyers yet. Without anything else, it is one unit."""

    reserve: ReserveLike | None
    grain: Exact
    units: MoneyLike | None = None
    slots: Sequence[MoneyLike] | None = None
    stock: Mapping[str, Exact] | None = None
    wants: Mapping[str, list[str]] = field(default_factory=dict)
    map: Map | None = None

    @property
    def is_pool(self) -> bool:
        return self.slots is None and self.stock is None and self.map is None

    def to(
        self, nodes: Mapping[str, str], units: Exact | None = None, reserve: Exact | None = None
    ) -> Supply:
        """`nodes` has each buyer's place in a network. An auction may state its own terms."""
        given = terms(self.reserve if reserve is None else reserve, self.grain)
        if self.map:
            return Network(str(self.map.source), self.map.arcs, self.map.sinks(nodes), **given)
        if self.stock is not None:
            wants = {name: self.wants[name] for name in nodes if name in self.wants}
            return Matching(self.stock, wants, **given)
        if self.slots is not None:
            return AdSlots([Page("page", [any_quantity(n, "clicks") for n in self.slots])], **given)
        stated = next(n for n in (units, self.units, 1) if n is not None)
        return MultiUnit(any_quantity(stated, "units"), **given)


@dataclass(frozen=True)
class SupplyFlags:
    """The supply as a user names it."""

    units: MoneyLike | None = None
    slots: Sequence[MoneyLike] | None = None
    stock: Source | None = None
    wants: Source | None = None
    network: NetworkLike | None = None
    source: object = None
    capacity: str | None = None
    reserve: ReserveLike | None = None
    grain: MoneyLike | None = None

    def __post_init__(self) -> None:
        if self.network is None and (self.source is not None or self.capacity is not None):
            raise InputError("--source and --capacity go with --network FILE")
        if self.reserve is not None and not isinstance(self.reserve, Mapping):
            non_negative(self.reserve, "--reserve")

    @property
    def step(self) -> Exact:
        """The grain, as a number."""
        return 1 if self.grain is None else plainest(positive(self.grain, "--grain"))

    @property
    def kinds(self) -> int:
        """How many supplies are named."""
        matching = self.wants if self.stock is None else self.stock
        return sum(flag is not None for flag in (self.units, self.slots, matching, self.network))

    def read(self, style: Style, buyers: Collection[str] | None = None) -> Offer:
        """If the `buyers` are known, the tables must name no others."""
        if self.kinds > 1 or (self.stock is None) != (self.wants is None):
            raise InputError(ONE_SUPPLY)
        offer = Offer(self.reserve, self.step, self.units, self.slots)
        if self.network is not None:
            return replace(offer, map=load_map(self.network, self.source, self.capacity, style))
        if self.stock is not None and self.wants is not None:
            stock, reserves = _stock(self.stock, style, self.step)
            if reserves:  # --reserve is for the goods that the table gives none
                usual = self.reserve
                others = usual if isinstance(usual, Mapping) else dict.fromkeys(stock, usual or 0)
                offer = replace(offer, reserve={**others, **reserves})
            return replace(offer, stock=stock, wants=_wants(self.wants, style, buyers, stock))
        flag = "--units" if self.slots is None else "--slots"
        for amount in [self.units] if self.slots is None else self.slots:
            quantity(0 if amount is None else amount, flag, self.step)
        return offer


def _stock(source: Source, style: Style, grain: Exact) -> tuple[dict[str, Exact], dict[str, Exact]]:
    """The units of each good, and the reserves that are stated."""
    units, reserves = dict[str, Exact](), dict[str, Exact]()
    with table_in(source, STOCK, ("units", "reserve"), style) as table:
        for row in table.whole():
            with located(row.place):
                if (good := row.name("good")) in units:
                    raise InputError(f"duplicate good {quoted(good)}")
                units[good] = quantity(row.number("units"), "units", grain)
                if row.cells.get("reserve"):
                    reserves[good] = non_negative(row.number("reserve"), "reserve")
    return units, reserves


def _wants(
    source: Source, style: Style, buyers: Collection[str] | None, goods: Collection[str]
) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    with table_in(source, WANTS, (), style) as table:
        for row in table.whole():
            with located(row.place):
                for column, known in ("buyer", buyers), ("good", goods):
                    if known is not None and row.name(column) not in known:
                        raise unknown(column, row.name(column), known)
                wanted.setdefault(row.name("buyer"), []).append(row.name("good"))
    return wanted
