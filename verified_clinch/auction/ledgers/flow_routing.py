"""A routing on a network: one flow, repaired along shortest paths."""

from collections.abc import Sequence
from copy import copy
from typing import Self

from proofs_checks.model.shapes.flow import FlowNetwork


class FlowRouting:
    """Arc k and arc k ^ 1 are opposites, and `room[k]` is how much more can be sent along k."""

    def __init__(self, network: FlowNetwork, caps: Sequence[int]) -> None:
        self._exits: list[list[tuple[int, int]]] = [[] for _ in range(network.sink)]
        self._tail: list[int] = []
        self._room: list[int] = []
        for (tail, head), capacity in network.arcs.items():
            self._exits[tail].append((len(self._room), head))
            self._exits[head].append((len(self._room) + 1, tail))
            self._tail += [tail, head]
            self._room += [capacity, 0]
        # Nodes that are no buyers have a ceiling of 0, so they never keep anything.
        self.ceiling = [*caps] + [0] * (network.sink - network.size)
        self.load = [0] * network.sink
        self.load[network.source] = network.unbounded
        self.refit(network.source)
        self.load[network.source] = 0

    def refit(self, buyer: int) -> tuple[int, set[int]]:
        load, ceiling, room, tail = self.load, self.ceiling, self._room, self._tail
        while (surplus := load[buyer] - ceiling[buyer]) > 0:
            taker, via = self._nearest_taker(buyer)
            if taker is None:
                return surplus, set(via)
            amount, node = min(surplus, ceiling[taker] - load[taker]), taker
            path = []
            while node != buyer:
                path.append(arc := via[node])
                amount, node = min(amount, room[arc]), tail[arc]
            for arc in path:
                room[arc] -= amount
                room[arc ^ 1] += amount
            load[buyer] -= amount
            load[taker] += amount
        return 0, set()

    def _nearest_taker(self, start: int) -> tuple[int | None, dict[int, int]]:
        """A buyer below her ceiling, and the arc by which each node on the way was reached."""
        load, ceiling, room, exits = self.load, self.ceiling, self._room, self._exits
        via = {start: -1}
        frontier = [start]
        for node in frontier:
            for arc, head in exits[node]:
                if room[arc] and head not in via:
                    via[head] = arc
                    if load[head] < ceiling[head]:
                        return head, via
                    frontier.append(head)
        return None, via

    def copy(self) -> Self:
        twin = copy(self)
        twin.load, twin.ceiling, twin._room = list(self.load), list(self.ceiling), list(self._room)
        return twin
