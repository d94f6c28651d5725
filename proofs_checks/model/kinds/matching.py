"""Several goods, each wanted by some of the buyers."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from proofs_checks.model.errors import located, quoted, unknown
from proofs_checks.model.kinds.names import distinct_names
from proofs_checks.model.money import count
from proofs_checks.model.shapes import Shape
from proofs_checks.model.shapes.flow import FlowNetwork, RankFormula, listed_if_small
from proofs_checks.model.supply import Parcel, Positions, Supply


@dataclass(frozen=True)
class Matching(Supply):
    """`stock` has the units of each good, and `wants` the goods that each buyer accepts."""

    stock: Mapping[str, int]
    wants: Mapping[str, Collection[str]]
    kind = "matching"

    def __post_init__(self) -> None:
        stock = {good: count(n, f"stock of {quoted(good)}") for good, n in self.stock.items()}
        wants = {buyer: distinct_names(goods, "wants") for buyer, goods in self.wants.items()}
        for buyer, goods in wants.items():
            for good in goods:
                if good not in stock:
                    with located(f"wants of {quoted(buyer)}"):
                        raise unknown("good", good, stock)
        object.__setattr__(self, "stock", stock)
        object.__setattr__(self, "wants", wants)

    def _shape(self, positions: Positions) -> Shape:
        formula = self._formula(positions)
        return listed_if_small(len(positions), formula, lambda: self._network(positions))

    def _parcels(self, positions: Positions, units: Sequence[int]) -> list[list[Parcel]]:
        flow = self._network(positions).flow(units)
        node = self._nodes(positions)
        return [
            [
                {"good": good, "units": flow[node[good], i]}
                for good in sorted(self.wants.get(buyer, ()))
                if (node[good], i) in flow
            ]
            for buyer, i in positions.items()
        ]

    def _formula(self, positions: Positions) -> RankFormula:
        with located("wants"):
            wanted = {positions[buyer]: goods for buyer, goods in self.wants.items()}

        return partial(_stock_wanted, self.stock, wanted)

    def _nodes(self, positions: Positions) -> dict[str, int]:
        """Sorted, so that the delivery does not depend on the order of a file's keys."""
        return {good: node for node, good in enumerate(sorted(self.stock), len(positions) + 1)}

    def _network(self, positions: Positions) -> FlowNetwork:
        size, node = len(positions), self._nodes(positions)
        arcs: list[tuple[int, int, int | None]] = [
            (size, node[good], units) for good, units in self.stock.items()
        ]
        for buyer, goods in self.wants.items():
            arcs += [(node[good], positions[buyer], None) for good in goods]
        return FlowNetwork(size, arcs, self._formula(positions))


def _stock_wanted(
    stock: Mapping[str, int], wanted: Mapping[int, Collection[str]], buyers: Collection[int]
) -> int:
    return sum(map(stock.__getitem__, {good for i in buyers for good in wanted.get(i, ())}))
