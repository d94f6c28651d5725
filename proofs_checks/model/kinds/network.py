"""Streams through a network with capacities, as in video on demand or nested quotas."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from proofs_checks.model.errors import InputError, located, quoted, unknown
from proofs_checks.model.foreign import arcs_in, is_frame, is_graph, name_from
from proofs_checks.model.kinds.names import distinct_names
from proofs_checks.model.money import Exact
from proofs_checks.model.quantities import quantity, units_in
from proofs_checks.model.shapes import Shape
from proofs_checks.model.shapes.flow import Arcs, FlowNetwork, listed_if_small
from proofs_checks.model.shapes.listed import mask_of
from proofs_checks.model.supply import Parcel, Positions, Supply, Taken

_FEW_NODES = 9


@dataclass(frozen=True, repr=False)
class Network(Supply):
    """`arcs` are (from, to, capacity), and `sinks` has the nodes at which each buyer is served.

    A NetworkX graph with the attribute `capacity`, or a DataFrame, can stand for `arcs`.
    """

    source: str
    arcs: Sequence[tuple[str, str, Exact]]
    sinks: Mapping[str, Collection[str]]
    kind = "network"

    def __post_init__(self) -> None:
        super().__post_init__()
        if is_graph(self.arcs) or is_frame(self.arcs):
            self._take_names_from_keys()
        arcs = tuple(
            (tail, head, quantity(n, f"capacity from {quoted(tail)} to {quoted(head)}", self.grain))
            for tail, head, n in self.arcs
        )
        sinks = {buyer: distinct_names(nodes, "sinks") for buyer, nodes in self.sinks.items()}
        object.__setattr__(self, "arcs", arcs)
        object.__setattr__(self, "sinks", sinks)
        if arcs and not any(self.source in arc[:2] for arc in arcs):
            raise InputError(f"no arc touches the source {quoted(self.source)}")
        known = self._nodes(0)
        for buyer, nodes in sinks.items():
            for node in nodes:
                if node == self.source:
                    raise InputError(f"a sink of {quoted(buyer)} is the source: that has no bound")
                if node not in known:
                    with located(f"sinks of {quoted(buyer)}"):
                        raise unknown("node", node, known)

    def _take_names_from_keys(self) -> None:
        """The nodes of a graph need not be text."""
        sinks = {
            name_from(buyer): nodes if isinstance(nodes, str) else [*map(name_from, nodes)]
            for buyer, nodes in self.sinks.items()
        }
        object.__setattr__(self, "arcs", arcs_in(self.arcs))
        object.__setattr__(self, "source", name_from(self.source))
        object.__setattr__(self, "sinks", sinks)

    def _shape(self, positions: Positions) -> Shape:
        network = self._network(positions)
        if network.sink - network.source > _FEW_NODES:
            return network
        return listed_if_small(len(positions), partial(_least_cut, _cuts(network)), lambda: network)

    def _parcels(
        self, positions: Positions, grains: Sequence[int], taken: Taken | None
    ) -> list[list[Parcel]]:
        network = self._network(positions)
        name = {node: text for text, node in self._nodes(len(positions)).items()}
        parcels: list[list[Parcel]] = [[] for _ in grains]
        for route, amount in _routes(network.flow(grains), network.source, network.sink):
            *nodes, buyer, _ = route
            units = units_in(amount, self.grain)
            parcels[buyer].append({"route": [name[node] for node in nodes], "units": units})
        return parcels

    def _nodes(self, size: int) -> dict[str, int]:
        names = dict.fromkeys([self.source, *(end for arc in self.arcs for end in arc[:2])])
        return {name: node for node, name in enumerate(names, size)}

    def _network(self, positions: Positions) -> FlowNetwork:
        node = self._nodes(len(positions))
        arcs: list[tuple[int, int, int | None]] = [
            (node[tail], node[head], self._grains(n)) for tail, head, n in self.arcs
        ]
        with located("sinks"):
            for buyer, sinks in self.sinks.items():
                i = positions[buyer]
                arcs += [(node[sink], i, None) for sink in sinks]
        return FlowNetwork(len(positions), arcs)


def _cuts(network: FlowNetwork) -> list[tuple[int, int]]:
    """Each cut's capacity, with the mask of buyers whom it leaves fed, the smallest first."""
    arcs = [(1 << tail, 1 << head, capacity) for (tail, head), capacity in network.arcs.items()]
    source, cuts = 1 << network.source, []
    for side in range(source, 1 << network.sink, 2 * source):
        crossing = fed = 0
        for tail, head, capacity in arcs:
            if side & tail and head < source:
                fed |= head
            elif side & tail and not side & head:
                crossing += capacity
        cuts.append((crossing, fed))
    return sorted(cuts)


def _least_cut(cuts: list[tuple[int, int]], buyers: Collection[int]) -> int:
    mask = mask_of(buyers)
    return next(capacity for capacity, fed in cuts if not fed & mask)


def _routes(flow: Arcs, source: int, sink: int) -> Iterator[tuple[list[int], int]]:
    """Split a flow into paths from the source to the sink, discarding its cycles."""
    inflow: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for (tail, head), amount in flow.items():
        inflow[head][tail] = amount
    while inflow[sink]:
        seen = {sink: 0}
        node = next(iter(inflow[sink]))
        while node != source and node not in seen:
            seen[node] = len(seen)
            node = next(iter(inflow[node]))
        walk = [*list(seen)[seen.get(node, 0) :], node]
        amount = min(inflow[head][tail] for head, tail in pairwise(walk))
        for head, tail in pairwise(walk):
            inflow[head][tail] -= amount
            if not inflow[head][tail]:
                del inflow[head][tail]
        if node == source:
            yield walk[::-1], amount
