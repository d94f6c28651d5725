"""Pages of advertising slots, sold by the click."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from proofs_checks.model.errors import InputError, located, quoted
from proofs_checks.model.kinds.names import distinct_names
from proofs_checks.model.money import Exact, non_negative
from proofs_checks.model.quantities import any_quantity, quantity
from proofs_checks.model.shapes import Shape
from proofs_checks.model.shapes.flow import FlowNetwork, RankFormula, listed_if_small
from proofs_checks.model.supply import Parcel, Positions, Reserve, Stall, Supply, Taken


@dataclass(frozen=True)
class Page:
    """`slots` has the clicks of each slot. `buyers` may appear on the page; None is everyone.

    `reserve` is for a click on this page, in place of the supply's.
    """

    id: str
    slots: Sequence[Exact]
    buyers: Collection[str] | None = None
    reserve: Exact | None = None

    def __post_init__(self) -> None:
        with located(f"page {quoted(self.id)}"):
            object.__setattr__(self, "slots", tuple(any_quantity(n, "a slot") for n in self.slots))
            if self.buyers is not None:
                object.__setattr__(self, "buyers", distinct_names(self.buyers, "buyers"))
            if self.reserve is not None:
                object.__setattr__(self, "reserve", non_negative(self.reserve, "the reserve"))


@dataclass(frozen=True, repr=False)
class AdSlots(Supply):
    """Pages on which a buyer fills at most one slot at a time."""

    pages: Sequence[Page]
    kind = "ad_slots"

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "pages", tuple(self.pages))
        for name, times in Counter(page.id for page in self.pages).items():
            if times > 1:
                raise InputError(f"duplicate page id {quoted(name)}")
        for page in self.pages:
            with located(f"page {quoted(page.id)}"):
                for clicks in page.slots:
                    quantity(clicks, "a slot", self.grain)

    def _reserves(self) -> Reserve:
        if all(page.reserve is None for page in self.pages):
            return self.reserve
        return {page.id: self._reserve_on(page) for page in self.pages}

    def _reserve_on(self, page: Page) -> Exact:
        assert not isinstance(self.reserve, Mapping), "only a matching takes a mapping"
        return self.reserve if page.reserve is None else page.reserve

    def _shape(self, positions: Positions) -> Shape:
        formula = self._formula(positions)
        return listed_if_small(len(positions), formula, lambda: self._network(positions)[0])

    def _stalls(self, positions: Positions) -> list[Stall]:
        """Slice each page by height: the layer under its j best slots is j wide."""
        stalls = []
        for page, audience in zip(self.pages, self._audiences(positions), strict=True):
            slots = [*self._best_first(page), 0]
            for width in range(1, len(slots)):
                if height := slots[width - 1] - slots[width]:
                    takers = dict.fromkeys(sorted(audience), height)
                    stalls.append(Stall(page.id, self._reserve_on(page), width * height, takers))
        return stalls

    def _parcels(
        self, positions: Positions, grains: Sequence[int], taken: Taken | None
    ) -> list[list[Parcel]]:
        taken = taken or self._taken(positions, grains)
        parcels: list[list[Parcel]] = [[] for _ in grains]
        for page in self.pages:
            slots = [*map(self._grains, page.slots)]
            for i, shares in _rotation(slots, taken.get(page.id, {})).items():
                parcels[i] += [
                    {"page": page.id, "slot": k + 1, "share": share, "units": share * page.slots[k]}
                    for k, share in sorted(shares.items())
                ]
        return parcels

    def _taken(self, positions: Positions, grains: Sequence[int]) -> Taken:
        network, page_at = self._network(positions)
        taken = defaultdict[str, Counter[int]](Counter)
        for (node, i), amount in network.flow(grains).items():
            if node in page_at:
                taken[page_at[node]][i] += amount
        return taken

    def _best_first(self, page: Page) -> list[int]:
        return sorted(map(self._grains, page.slots), reverse=True)

    def _audiences(self, positions: Positions) -> list[set[int]]:
        audiences = []
        for page in self.pages:
            with located(f"page {quoted(page.id)}"):
                names = positions if page.buyers is None else page.buyers
                audiences.append({positions[name] for name in names})
        return audiences

    def _formula(self, positions: Positions) -> RankFormula:
        slots = map(self._best_first, self.pages)
        return partial(_best_clicks, list(zip(slots, self._audiences(positions), strict=True)))

    def _network(self, positions: Positions) -> tuple[FlowNetwork, dict[int, str]]:
        size = len(positions)
        arcs, page_at = [], {}
        for node, stall in enumerate(self._stalls(positions), size + 1):
            page_at[node] = stall.good
            arcs.append((size, node, stall.size))
            arcs += [(node, i, height) for i, height in stall.takers.items()]
        return FlowNetwork(size, arcs, self._formula(positions)), page_at


def _best_clicks(pages: Sequence[tuple[list[int], set[int]]], buyers: Collection[int]) -> int:
    return sum([sum(slots[: len(audience.intersection(buyers))]) for slots, audience in pages])


def _rotation(slots: Sequence[int], due: Mapping[int, int]) -> dict[int, dict[int, Fraction]]:
    """The share of the page's views for which each buyer fills each slot, to get her clicks.

    A buyer takes a mix of the two neighbouring offers whose clicks enclose hers, and the opposite
    mix replaces them both. So no buyer and no slot is ever booked for more than all the views.
    """
    ranked = sorted(enumerate(slots), key=lambda slot: -slot[1])
    offers = [(clicks, {k: Fraction(1)}) for k, clicks in ranked if clicks]
    rotation = {}
    for i, wanted in sorted(due.items()):
        at = sum(clicks >= wanted for clicks, _ in offers) - 1
        (high, better), (low, worse) = [*offers, (0, {})][at : at + 2]
        part = Fraction(wanted - low, high - low)
        rotation[i] = _mix(better, worse, part)
        offers[at : at + 2] = [(high + low - wanted, _mix(worse, better, part))]
    return rotation


def _mix(
    first: dict[int, Fraction], second: dict[int, Fraction], part: Fraction
) -> dict[int, Fraction]:
    mixed = {k: part * first.get(k, 0) + (1 - part) * second.get(k, 0) for k in first | second}
    return {k: share for k, share in mixed.items() if share}
