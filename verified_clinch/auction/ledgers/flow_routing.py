"""A routing on a network: one flow, repaired along shortest paths.

Late in an auction few buyers can take more, and finding one is most of the work. So sets of nodes
are bit masks, and the search grows from both ends, at whichever is the smaller.
"""

from collections.abc import Sequence
from copy import copy
from itertools import pairwise
from typing import Self

from proofs_checks.model.shapes.flow import FlowNetwork


class FlowRouting:
    def __init__(self, network: FlowNetwork, caps: Sequence[int]) -> None:
        self._capacity = network.arcs
        self._size = network.size
        self._flow: dict[tuple[int, int], int] = {}  # net, and only where it is positive
        # For each node: where more can be sent to, and from where more can be sent.
        self._ahead, self._behind = [0] * network.sink, [0] * network.sink
        for tail, head in network.arcs:
            self._ahead[tail] |= 1 << head
            self._behind[head] |= 1 << tail
        # The source starts as a buyer who holds everything and may keep nothing.
        self.ceiling, self._load = [*caps, 0], [0] * self._size + [network.unbounded]
        self._takers = sum(1 << i for i, cap in enumerate(caps) if cap)
        self.refit(network.source)

    def limit(self, buyer: int, ceiling: int) -> bool:
        load = self._load[buyer]
        if (load < ceiling) != (load < self.ceiling[buyer]):
            self._takers ^= 1 << buyer
        self.ceiling[buyer] = ceiling
        return load > ceiling

    def refit(self, buyer: int) -> tuple[int, set[int]]:
        load, ceiling = self._load, self.ceiling
        while (surplus := load[buyer] - ceiling[buyer]) > 0:
            path, reached = self._path_to_a_taker(buyer)
            if not path:
                bits = bin(reached)[::-1][: self._size]
                return surplus, {i for i, bit in enumerate(bits) if bit == "1"}
            taker, arcs = path[-1], list(pairwise(path))
            amount = min(surplus, ceiling[taker] - load[taker])
            if amount > 1:
                amount = min(amount, *map(self._room, arcs))
            for arc in arcs:
                self._send(arc, amount)
            load[buyer] -= amount
            load[taker] += amount
            if load[taker] == ceiling[taker]:
                self._takers ^= 1 << taker
        return 0, set()

    def _room(self, arc: tuple[int, int]) -> int:
        return self._capacity.get(arc, 0) - self._flow.get(arc, 0) + self._flow.get(arc[::-1], 0)

    def _send(self, arc: tuple[int, int], amount: int) -> None:
        tail, head = arc
        back = (head, tail)
        net = self._flow.pop(arc, 0) - self._flow.pop(back, 0)
        if -net == self._capacity.get(back, 0):
            self._ahead[head] |= 1 << tail
            self._behind[tail] |= 1 << head
        net += amount
        if net:
            self._flow[arc if net > 0 else back] = abs(net)
        if net == self._capacity.get(arc, 0):
            self._ahead[tail] ^= 1 << head
            self._behind[head] ^= 1 << tail

    def _path_to_a_taker(self, start: int) -> tuple[list[int], int]:
        """A shortest path to a buyer below her ceiling, or else all that can be reached."""
        levels = [1 << start], [self._takers]
        seen, links = [1 << start, self._takers], (self._ahead, self._behind)
        while levels[0][-1]:
            side = 0 < levels[1][-1].bit_count() < levels[0][-1].bit_count()
            frontier, goal, link, found = levels[side][-1], levels[not side][-1], links[side], 0
            while frontier:
                node = frontier.bit_length() - 1
                if link[node] & goal:
                    middle = (link[node] & goal).bit_length() - 1
                    levels[not side].pop()
                    before = _descent(middle, levels[0], self._behind)
                    return [*before[::-1], middle, *_descent(middle, levels[1], self._ahead)], 0
                found |= link[node]
                frontier ^= 1 << node
            levels[side].append(found & ~seen[side])
            seen[side] |= found
        return [], seen[0]

    def copy(self) -> Self:
        twin = copy(self)
        twin._load, twin.ceiling, twin._flow = (
            list(self._load),
            list(self.ceiling),
            dict(self._flow),
        )
        twin._ahead, twin._behind = list(self._ahead), list(self._behind)
        return twin


def _descent(node: int, levels: list[int], links: list[int]) -> list[int]:
    """A node from each level, the last level first, each linked to the one before."""
    return [node := (links[node] & level).bit_length() - 1 for level in reversed(levels)]
