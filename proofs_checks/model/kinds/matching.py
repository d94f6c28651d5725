"""Several goods, each wanted by some of the buyers."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from proofs_checks.model.errors import located, quoted, unknown
from proofs_checks.model.kinds.names import distinct_names
from proofs_checks.model.money import Exact, non_negative
from proofs_checks.model.quantities import quantity, units_in
from proofs_checks.model.shapes import Shape
from proofs_checks.model.shapes.flow import FlowNetwork, RankFormula, listed_if_small
from proofs_checks.model.supply import Parcel, Positions, Reserve, Stall, Supply, Taken


@dataclass(frozen=True, repr=False)
class Matching(Supply):
    """`stock` has the units of each good, and `wants` the goods that each buyer accepts.

    `reserve` may be a mapping by good, in which a good that is left out has none.
    """

    stock: Mapping[str, Exact]
    wants: Mapping[str, Collection[str]]
    kind = "matching"

    def __post_init__(self) -> None:
        super().__post_init__()
        stock = {
            good: quantity(n, f"stock of {quoted(good)}", self.grain)
            for good, n in self.stock.items()
        }
        wants = {buyer: distinct_names(goods, "wants") for buyer, goods in self.wants.items()}
        for buyer, goods in wants.items():
            for good in goods:
                if good not in stock:
                    with located(f"wants of {quoted(buyer)}"):
                        raise unknown("good", good, stock)
        object.__setattr__(self, "stock", stock)
        object.__setattr__(self, "wants", wants)

    def _read_reserve(self) -> Reserve:
        if not isinstance(self.reserve, Mapping):
            return super()._read_reserve()
        for good in self.reserve.keys() - self.stock.keys():
            with located("reserve"):
                raise unknown("good", good, self.stock)
        given = self.reserve
        return {g: non_negative(given.get(g, 0), f"the reserve of {quoted(g)}") for g in self.stock}

    def _shape(self, positions: Positions) -> Shape:
        formula = self._formula(positions)
        return listed_if_small(len(positions), formula, lambda: self._network(positions))

    def _stalls(self, positions: Positions) -> list[Stall]:
        assert isinstance(self.reserve, Mapping), "one reserve for all needs no stalls"
        stalls = {
            good: Stall(good, self.reserve[good], self._grains(units), {})
            for good, units in self.stock.items()
        }
        takers = defaultdict[str, dict[int, int]](dict)
        for buyer, goods in self.wants.items():
            for good in goods:
                takers[good][positions[buyer]] = stalls[good].size
        return [stall._replace(takers=takers[good]) for good, stall in stalls.items()]

    def _parcels(
        self, positions: Positions, grains: Sequence[int], taken: Taken | None
    ) -> list[list[Parcel]]:
        parcels: list[list[Parcel]] = [[] for _ in grains]
        for good, shares in sorted((taken or self._taken(positions, grains)).items()):
            for i, amount in shares.items():
                parcels[i].append({"good": good, "units": units_in(amount, self.grain)})
        return parcels

    def _taken(self, positions: Positions, grains: Sequence[int]) -> Taken:
        good_at = {node: good for good, node in self._nodes(positions).items()}
        taken = defaultdict[str, dict[int, int]](dict)
        for (node, i), amount in self._network(positions).flow(grains).items():
            if node in good_at:
                taken[good_at[node]][i] = amount
        return taken

    def _formula(self, positions: Positions) -> RankFormula:
        with located("wants"):
            wanted = {positions[buyer]: goods for buyer, goods in self.wants.items()}

        return partial(_stock_wanted, {g: self._grains(n) for g, n in self.stock.items()}, wanted)

    def _nodes(self, positions: Positions) -> dict[str, int]:
        """Sorted, so that the delivery does not depend on the order of a file's keys."""
        return {good: node for node, good in enumerate(sorted(self.stock), len(positions) + 1)}

    def _network(self, positions: Positions) -> FlowNetwork:
        size, node = len(positions), self._nodes(positions)
        arcs: list[tuple[int, int, int | None]] = [
            (size, node[good], self._grains(units)) for good, units in self.stock.items()
        ]
        for buyer, goods in self.wants.items():
            arcs += [(node[good], positions[buyer], None) for good in goods]
        return FlowNetwork(size, arcs, self._formula(positions))


def _stock_wanted(
    stock: Mapping[str, int], wanted: Mapping[int, Collection[str]], buyers: Collection[int]
) -> int:
    return sum(map(stock.__getitem__, {good for i in buyers for good in wanted.get(i, ())}))
