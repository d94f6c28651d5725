"""A flow network, answered by a library's maximum flow."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache, cached_property
from graphlib import TopologicalSorter
from typing import Any, TypeAlias

from proofs_checks.model.shapes import Request, Shape
from proofs_checks.model.shapes.exchanges import Exchanges, Givers
from proofs_checks.model.shapes.filling import Filling
from proofs_checks.model.shapes.listed import Listed, members

Arcs: TypeAlias = dict[tuple[int, int], int]
RankFormula: TypeAlias = Callable[[Collection[int]], int]

# SciPy counts in 32 bits, and a residual capacity can be the sum of two opposite arcs.
_SCIPY_RANGE = 2**30 - 1
_FEW_BUYERS = 6


class FlowNetwork(Shape):
    """Node i is buyer i, node `size` is the source, and higher nodes are inside.

    An arc into a buyer may have the capacity None, for no bound.
    `formula` is f in closed form, if there is one.
    """

    def __init__(
        self,
        size: int,
        arcs: Iterable[tuple[int, int, int | None]],
        formula: RankFormula | None = None,
    ) -> None:
        arcs = list(arcs)
        self.size = self.source = size
        self.sink = 1 + max([size, *(max(tail, head) for tail, head, _ in arcs)])
        self.unbounded = 1 + sum(capacity or 0 for tail, _, capacity in arcs if tail == size)
        self.arcs: Arcs = {}
        for tail, head, capacity in arcs:
            if tail != head and capacity != 0:
                self.arcs[tail, head] = self.arcs.get((tail, head), 0) + (
                    self.unbounded if capacity is None else capacity
                )
        self._formula = formula

    def rank(self, buyers: Collection[int]) -> int:
        if self._formula:
            return self._formula(buyers)
        if len(buyers) == 1:
            return Filling(self._arcs_into, self.source).serve(min(buyers), self.unbounded)
        return self.most([self.unbounded if i in buyers else 0 for i in range(self.size)])

    def most(self, caps: Sequence[int]) -> int:
        if self._fits_scipy(caps):
            return int(self._scipy_flow(caps).flow_value)
        return sum(amount for (_, head), amount in self.flow(caps).items() if head == self.sink)

    def flow(self, caps: Sequence[int]) -> Arcs:
        """The arcs that a maximum flow uses, when buyer i passes at most caps[i] to the sink."""
        if not self._fits_scipy(caps):
            return self._long_integer_flow(caps)
        net = self._scipy_flow(caps).flow.tocoo()
        triples = zip(net.row.tolist(), net.col.tolist(), net.data.tolist(), strict=True)
        return {(tail, head): amount for tail, head, amount in triples if amount > 0}

    def bottleneck(self, caps: Sequence[int]) -> list[int]:
        fed = self._reachable(self._residual(caps), self.source)
        return [i for i in range(self.size) if i not in fed]

    def exchanges(self, units: Sequence[int]) -> Exchanges:
        from scipy.sparse.csgraph import connected_components

        residual = self._residual(units)
        fed = self._reachable(residual, self.source)
        component = connected_components(residual, connection="strong")[1].tolist()
        peers = defaultdict(list)
        for i in range(self.size):
            if i not in fed:
                peers[component[i]].append(i)
        # A unit can come from any buyer upstream. Nothing that is fed lies upstream of the rest.
        upstream: dict[int, set[int]] = {part: set() for part in peers}
        for tail, head in zip(*(ends.tolist() for ends in residual.nonzero()), strict=True):
            if head not in fed and component[tail] != component[head]:
                upstream.setdefault(component[head], set()).add(component[tail])
        givers: dict[int, Givers] = {}
        for part in TopologicalSorter(upstream).static_order():
            further = [givers[other] for other in upstream.get(part, ()) if givers[other]]
            givers[part] = Givers([j for j in peers.get(part, ()) if units[j]], further)
        groups = [(takers, givers[part]) for part, takers in peers.items()]
        return Exchanges([i for i in range(self.size) if i in fed], groups)

    def serve(self, requests: Sequence[Request]) -> list[int]:
        units, filling = [0] * self.size, Filling(self._arcs_into, self.source)
        for i, wanted in requests:
            units[i] += filling.serve(i, wanted)
        return units

    @cached_property
    def _arcs_into(self) -> list[dict[int, int]]:
        tails: list[dict[int, int]] = [{} for _ in range(self.sink)]
        for (tail, head), capacity in self.arcs.items():
            tails[head][tail] = capacity
        return tails

    def _fits_scipy(self, caps: Sequence[int]) -> bool:
        return self.unbounded <= _SCIPY_RANGE or sum(caps) <= _SCIPY_RANGE

    @cached_property
    def _arrays(self) -> tuple[Any, Any, Any]:
        import numpy as np

        ends = [*self.arcs, *((i, self.sink) for i in range(self.size))]
        tails, heads = np.array(ends, dtype=np.int32).T
        # No arc carries more than the whole flow, which is within range wherever these are used.
        capacities = np.array([min(c, _SCIPY_RANGE) for c in self.arcs.values()], dtype=np.int32)
        return tails, heads, capacities

    def _scipy_flow(self, caps: Sequence[int]) -> Any:
        import numpy as np
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import maximum_flow

        tails, heads, capacities = self._arrays
        outlets = np.array([min(cap, _SCIPY_RANGE) for cap in caps], dtype=np.int32)
        data = np.concatenate([capacities, outlets])
        graph = csr_array((data, (tails, heads)), shape=(self.sink + 1,) * 2)
        return maximum_flow(graph, self.source, self.sink)

    def _long_integer_flow(self, caps: Sequence[int]) -> Arcs:
        import networkx

        graph = networkx.DiGraph()
        graph.add_node(self.source)
        graph.add_edges_from((*ends, {"capacity": c}) for ends, c in self.arcs.items())
        graph.add_edges_from((i, self.sink, {"capacity": cap}) for i, cap in enumerate(caps))
        _, used = networkx.maximum_flow(graph, self.source, self.sink)
        return {(tail, head): n for tail in used for head, n in used[tail].items() if n > 0}

    def _residual(self, caps: Sequence[int]) -> Any:
        """The arcs along which a maximum flow could still be shifted, the sink aside."""
        from scipy.sparse import csr_array

        flow = self.flow(caps)
        ends = [arc for arc, capacity in self.arcs.items() if flow.get(arc, 0) < capacity]
        ends += [(head, tail) for tail, head in flow if head != self.sink]
        tails, heads = [tail for tail, _ in ends], [head for _, head in ends]
        return csr_array(([1.0] * len(ends), (tails, heads)), shape=(self.sink, self.sink))

    @staticmethod
    def _reachable(graph: Any, start: int) -> set[int]:
        from scipy.sparse.csgraph import breadth_first_order

        return set(breadth_first_order(graph, start, return_predecessors=False).tolist())


@cache
def _every_set(size: int) -> list[list[int]]:
    return [members(mask) for mask in range(1 << size)]


def listed_if_small(size: int, formula: RankFormula, network: Callable[[], FlowNetwork]) -> Shape:
    """With few buyers, listing every set is quicker than one call of the flow library."""
    if size > _FEW_BUYERS:
        return network()
    return Listed(list(map(formula, _every_set(size))))
