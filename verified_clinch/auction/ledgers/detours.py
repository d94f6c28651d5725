"""One flow that places all goods, and for each buyer a small detour from it.

A detour is a second flow, in the room that the shared flow leaves on the arcs. Detours take no
room from each other. When the shared flow needs room that a detour uses, the detour is cut there,
and what it carried is stranded in front of the gap until its owner finds another way.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from copy import copy
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import chain, pairwise
from typing import Self

from proofs_checks.model.shapes.flow import FlowNetwork
from verified_clinch.auction.ledgers.far_search import FarSearch, near_nodes

_NOTHING: Mapping[int, int] = {}


@dataclass(slots=True, eq=False)
class Detour:
    owner: int
    # A cut that was once the least around the owner. By submodularity, some least cut will always
    # contain it. So its nodes count as one, and any amount can move among them.
    home: Set[int] = frozenset()
    # What arrives at a node less what leaves it. A shortfall does no harm, and can be filled.
    stranded: dict[int, int] = field(default_factory=dict)
    flow: dict[int, dict[int, int]] = field(default_factory=dict)  # flow[a][b] == -flow[b][a]

    def copy(self) -> "Detour":
        flow = {tail: heads.copy() for tail, heads in self.flow.items()}
        return Detour(self.owner, self.home, self.stranded.copy(), flow)


class Detours:
    """The room on each arc, in either direction, and the detours through it.

    Each node in `slack` owns a detour, which has to carry that much. It may end at the sink, or at
    an owner who stands higher: by slack, and among equals by position.
    """

    def __init__(self, network: FlowNetwork, caps: Sequence[int], slack: dict[int, int]) -> None:
        self.slack, self._size, self._sink = slack, network.size, network.sink
        self._of = {owner: Detour(owner, stranded={owner: n}) for owner, n in slack.items()}
        self._direct = Detour(network.sink)  # with it, a search is one for the shared flow
        self._standing = [
            slack[node] * self._sink + node if node in slack else -1 for node in range(self._sink)
        ]
        self._standing.append(max(self._standing) + 1)
        self._guests: dict[int, set[int]] = {}  # whose detours may end at each owner
        self._disturbed = set(slack)
        self._room: list[dict[int, int]] = [{} for _ in range(network.sink)]
        self._neighbours: list[list[int]] = [[] for _ in self._room]
        self._near = near_nodes(network.sink)
        self._far: FarSearch | None = None
        self._users: dict[tuple[int, int], set[int]] = {}
        for (tail, head), capacity in network.arcs.items():
            if network.source not in (tail, head):
                self._room[tail][head] = capacity
                self._neighbours[tail].append(head)
                self._neighbours[head].append(tail)
        for i, cap in enumerate(caps):
            _add(self._room[i], network.sink, cap)
        self._seal([node for node, heads in enumerate(self._room) if not heads])
        for (tail, head), capacity in network.arcs.items():
            if tail == network.source:
                self._seal(self._drain(head, capacity))

    def lower(self, buyer: int, by: int) -> bool:
        """Lower a cap, and say whether the shared flow can still place all goods."""
        self.shorten(buyer, by)
        if spare := min(by, self._room[buyer].get(self._sink, 0)):
            self._narrow(buyer, self._sink, spare)
        return spare == by or not self._drain(buyer, by - spare)

    def shorten(self, owner: int, by: int) -> None:
        """An owner's slack has fallen. Those who now stand above her can no longer rely on her."""
        standing = self._standing
        standing[owner] -= by * self._sink
        self.slack[owner] -= by
        _add(self._of[owner].stranded, owner, -by)
        if not self.slack[owner]:
            self._disturbed.add(owner)
        if guests := self._guests.get(owner):
            above = [guest for guest in guests if standing[guest] > standing[owner]]
            guests.difference_update(above)
            self._disturbed.update(above)

    def in_doubt(self) -> Iterator[int]:
        """The owners of detours that may be broken, the highest first, until there are none."""
        disturbed, queue = self._disturbed, list[int]()
        while disturbed or queue:
            while disturbed:
                heappush(queue, -self._standing[disturbed.pop()])
            standing = -heappop(queue)
            slack, owner = divmod(standing, self._sink)
            if standing == self._standing[owner]:
                if not slack:
                    self._retire(owner)
                    continue
                yield owner
            if standing != self._standing[owner]:  # her slack has fallen since she was queued
                disturbed.add(owner)

    def repair(self, owner: int) -> tuple[int, Set[int]]:
        """Carry on what is stranded. Return what cannot move, and the cut that holds it back."""
        detour, standing = self._of[owner], self._standing
        stranded, own = detour.stranded, standing[owner]
        for start in [node for node, n in stranded.items() if n > 0 and standing[node] <= own]:
            while start in stranded:
                reached, moved = {start: start}, False
                for path in self._paths(start, detour, reached):
                    if not self._carry(detour, path):
                        break
                    moved = True
                    if start not in stranded:
                        break
                if not moved:
                    detour.home = cut = frozenset(reached)
                    stuck = sum(stranded.pop(node) for node in cut.intersection(stranded))
                    stranded[owner] = stuck
                    return stuck, cut
        for node, amount in stranded.items():
            if amount > 0 and node != self._sink:
                self._guests.setdefault(node, set()).add(owner)
        return 0, frozenset()

    def _retire(self, owner: int) -> None:
        """She can give up nothing. So no flow will ever leave the nodes that she reaches."""
        reached = {owner: owner}
        if not any(self._paths(owner, self._direct, reached)):
            self._seal(reached)
        for tail, heads in self._of[owner].flow.items():
            for head, amount in heads.items():
                if amount > 0:
                    self._users[tail, head].remove(owner)
        self._of[owner] = Detour(owner)

    def _carry(self, detour: Detour, path: Sequence[int]) -> bool:
        """Move along a path what is stranded at its start, as far as there is still room."""
        start, end, home, stranded = path[0], path[-1], detour.home, detour.stranded
        arcs = [arc for arc in pairwise(path) if not (arc[0] in home and arc[1] in home)]
        amount = min([stranded[start], *(self._left(detour, *arc) for arc in arcs)])
        if self._standing[end] <= self._standing[detour.owner]:
            amount = min(amount, -stranded[end])
        if amount:
            for tail, head in arcs:
                self._send(detour, tail, head, amount)
            _add(stranded, start, -amount)
            _add(stranded, end, amount)
        return amount > 0

    def _drain(self, start: int, amount: int) -> Set[int]:
        """Send shared flow to the sink. If not all of it fits, return the nodes that it reaches."""
        room = self._room
        while amount:
            reached = {start: start}
            if not (path := next(self._paths(start, self._direct, reached), None)):
                return reached.keys()
            sent = min(amount, *(room[tail][head] for tail, head in pairwise(path)))
            for tail, head in pairwise(path):
                self._narrow(tail, head, sent)
                if head != self._sink:
                    _add(room[head], tail, sent)
            amount -= sent
        return frozenset()

    def _seal(self, nodes: Iterable[int]) -> None:
        """Close all arcs into nodes from which there is no way out."""
        dead_ends = list(nodes)
        for node in dead_ends:
            for tail in self._neighbours[node]:
                if room := self._room[tail].get(node):
                    self._narrow(tail, node, room)
                    if not self._room[tail]:
                        dead_ends.append(tail)

    def _narrow(self, tail: int, head: int, by: int) -> None:
        room = _add(self._room[tail], head, -by)
        if self._far:
            self._far.outdated.update((tail,) if head == self._sink else (tail, head))
        for owner in tuple(self._users.get((tail, head), ())):
            detour = self._of[owner]
            if (over := detour.flow[tail][head] - room) > 0:
                self._send(detour, head, tail, over)
                _add(detour.stranded, head, -over)
                if _add(detour.stranded, tail, over) > 0:
                    self._disturbed.add(owner)

    def _left(self, detour: Detour, tail: int, head: int) -> int:
        return self._room[tail].get(head, 0) - detour.flow.get(tail, _NOTHING).get(head, 0)

    def _send(self, detour: Detour, tail: int, head: int, amount: int) -> None:
        after = _add(detour.flow.setdefault(tail, {}), head, amount)
        _add(detour.flow.setdefault(head, {}), tail, -amount)
        if 0 <= after < amount:
            self._users[head, tail].remove(detour.owner)
        if 0 < after <= amount:
            self._users.setdefault((tail, head), set()).add(detour.owner)

    def _paths(self, start: int, detour: Detour, reached: dict[int, int]) -> Iterator[list[int]]:
        """Paths to where a detour may end, the shortest first. Using one may block a later one.

        `reached` is filled with the nodes on the way, each with the one before it. If there is no
        path, it ends up with all that `start` reaches.
        """
        room, size, sink, standing = self._room, self._size, self._sink, self._standing
        owner, home, stranded, flow = detour.owner, detour.home, detour.stranded, detour.flow
        own, queue, near = standing[owner], [start], self._near
        if self._left(detour, start, sink):
            yield [start, sink]
        for tail in queue:
            if len(queue) > near:
                near, far_paths = sink + 1, self._far_paths(detour, reached)  # tried only once
                if first := next(far_paths, None):
                    yield from chain([first], far_paths)
                    return
            heads: Iterable[int] = room[tail]
            if used := flow.get(tail):
                heads = chain(
                    [head for head, amount in used.items() if amount < 0],
                    (head for head, most in room[tail].items() if most > used.get(head, 0)),
                )
            if tail in home:
                heads = chain(home if tail == owner else [owner], heads)
            for head in heads:
                if head not in reached:
                    reached[head] = tail
                    if standing[head] > own or (head in stranded and stranded[head] < 0):
                        yield _path(reached, head)
                    elif head < size and sink in room[head] and self._left(detour, head, sink):
                        yield [*_path(reached, head), sink]
                    if head != sink:
                        queue.append(head)

    def _far_paths(self, detour: Detour, reached: dict[int, int]) -> Iterator[list[int]]:
        standing, own = self._standing, self._standing[detour.owner]
        short = {node for node, amount in detour.stranded.items() if amount < 0}
        self._far = self._far or FarSearch(self._neighbours)

        def ends_among(nodes: list[int]) -> Iterator[int]:
            return (node for node in nodes if standing[node] > own or node in short)

        for path in self._far.paths(self._room, detour.flow, reached, ends_among):
            if not all(self._left(detour, *arc) for arc in pairwise(path)):
                return
            yield _path(reached, path[0]) + path[1:]

    def copy(self) -> Self:
        twin = copy(self)
        twin.slack, twin._far = self.slack.copy(), self._far and self._far.copy()
        twin._of = {owner: detour.copy() for owner, detour in self._of.items()}
        twin._room = [heads.copy() for heads in self._room]
        twin._standing, twin._disturbed = self._standing.copy(), self._disturbed.copy()
        twin._guests = {owner: guests.copy() for owner, guests in self._guests.items() if guests}
        twin._users = {arc: owners.copy() for arc, owners in self._users.items() if owners}
        return twin


def _path(reached: Mapping[int, int], end: int) -> list[int]:
    path = [end]
    while reached[end] != end:
        path.append(end := reached[end])
    return path[::-1]


def _add(amounts: dict[int, int], key: int, amount: int) -> int:
    """Add to an entry and return it. None that is 0 is kept."""
    if total := amounts.get(key, 0) + amount:
        amounts[key] = total
    else:
        amounts.pop(key, None)
    return total
