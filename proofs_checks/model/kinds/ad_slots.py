"""Pages of advertising slots, sold by the click."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from proofs_checks.model.errors import InputError, located, quoted
from proofs_checks.model.kinds.names import distinct_names
from proofs_checks.model.money import count
from proofs_checks.model.shapes import Shape
from proofs_checks.model.shapes.flow import FlowNetwork, RankFormula, listed_if_small
from proofs_checks.model.supply import Parcel, Positions, Supply


@dataclass(frozen=True)
class Page:
    """`slots` has the clicks of each slot. `buyers` may appear on the page; None is everyone."""

    id: str
    slots: Sequence[int]
    buyers: Collection[str] | None = None

    def __post_init__(self) -> None:
        with located(f"page {quoted(self.id)}"):
            object.__setattr__(self, "slots", tuple(count(n, "a slot") for n in self.slots))
            if self.buyers is not None:
                object.__setattr__(self, "buyers", distinct_names(self.buyers, "buyers"))


@dataclass(frozen=True)
class AdSlots(Supply):
    """Pages on which a buyer fills at most one slot at a time."""

    pages: Sequence[Page]
    kind = "ad_slots"

    def __post_init__(self) -> None:
        object.__setattr__(self, "pages", tuple(self.pages))
        for name, times in Counter(page.id for page in self.pages).items():
            if times > 1:
                raise InputError(f"duplicate page id {quoted(name)}")

    def _shape(self, positions: Positions) -> Shape:
        formula = self._formula(positions)
        return listed_if_small(len(positions), formula, lambda: self._network(positions)[0])

    def _parcels(self, positions: Positions, units: Sequence[int]) -> list[list[Parcel]]:
        network, page_of = self._network(positions)
        clicks: list[Counter[int]] = [Counter() for _ in self.pages]
        for (node, i), amount in network.flow(units).items():
            if node in page_of:
                clicks[page_of[node]][i] += amount
        parcels: list[list[Parcel]] = [[] for _ in units]
        for page, due in zip(self.pages, clicks, strict=True):
            for i, shares in _rotation(page.slots, due).items():
                parcels[i] += [
                    {"page": page.id, "slot": k + 1, "share": share, "units": share * page.slots[k]}
                    for k, share in sorted(shares.items())
                ]
        return parcels

    def _audiences(self, positions: Positions) -> list[set[int]]:
        audiences = []
        for page in self.pages:
            with located(f"page {quoted(page.id)}"):
                names = positions if page.buyers is None else page.buyers
                audiences.append({positions[name] for name in names})
        return audiences

    def _formula(self, positions: Positions) -> RankFormula:
        slots = [sorted(page.slots, reverse=True) for page in self.pages]
        return partial(_best_clicks, list(zip(slots, self._audiences(positions), strict=True)))

    def _network(self, positions: Positions) -> tuple[FlowNetwork, dict[int, int]]:
        """Slice each page by height: the layer under its j best slots is j wide."""
        size = len(positions)
        arcs, page_of = [], dict[int, int]()
        for index, audience in enumerate(self._audiences(positions)):
            slots = [*sorted(self.pages[index].slots, reverse=True), 0]
            for width in range(1, len(slots)):
                if height := slots[width - 1] - slots[width]:
                    node = size + 1 + len(page_of)
                    page_of[node] = index
                    arcs.append((size, node, width * height))
                    arcs += [(node, i, height) for i in sorted(audience)]
        return FlowNetwork(size, arcs, self._formula(positions)), page_of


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
