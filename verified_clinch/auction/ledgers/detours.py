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

    Each detour has to carry its owner's slack, at first her whole cap. It may end at the sink, or
    at a buyer who stands higher: by slack, and among equals by position.
    """

    def __init__(self, network: FlowNetwork, caps: Sequence[int]) -> None:
        self._size, self._sink = network.size, network.sink
        self._of = [Detour(i, stranded={i: cap}) for i, cap in enumerate(caps)]
        self._direct = Detour(network.sink)  # with it, a search is one for the shared flow
        self._standing = [cap * self._size + i for i, cap in enumerate(caps)]
        self._standing += [-1] * (network.sink - self._size) + [max(self._standing) + 1]
        self._guests: dict[int, set[int]] = {}  # whose detours may end at each buyer
        self._disturbed = set(range(self._size))
        self._room: list[dict[int, int]] = [{} for _ in range(network.sink)]
        self._neighbours: list[list[int]] = [[] for _ in self._room]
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

    def shorten(self, buyer: int, by: int) -> None:
        """A buyer's slack has fallen. Those who now stand above her can no longer rely on her."""
        standing = self._standing
        standing[buyer] -= by * self._size
        _add(self._of[buyer].stranded, buyer, -by)
        if standing[buyer] < self._size:
            self._disturbed.add(buyer)
        if guests := self._guests.get(buyer):
            above = [guest for guest in guests if standing[guest] > standing[buyer]]
            guests.difference_update(above)
            self._disturbed.update(above)

    def in_doubt(self) -> Iterator[int]:
        """The owners of detours that may be broken, the highest first, until there are none."""
        disturbed, queue = self._disturbed, list[int]()
        while disturbed or queue:
            while disturbed:
                heappush(queue, -self._standing[disturbed.pop()])
            standing = -heappop(queue)
            slack, owner = divmod(standing, self._size)
            if standing == self._standing[owner]:
                if not slack:
                    self._retire(owner)
                    continue
                yield owner
            if standing != self._standing[owner]:  # she has clinched, and takes a new place
                disturbed.add(owner)

    def repair(self, owner: int) -> tuple[int, Set[int]]:
        """Carry on what is stranded. Return what cannot move, and the cut that holds it back."""
        detour, standing = self._of[owner], self._standing
        stranded, home, own = detour.stranded, detour.home, standing[owner]
        for start in [node for node, n in stranded.items() if n > 0 and standing[node] <= own]:
            while start in stranded:
                path, reached = self._search(start, detour)
                if not path:
                    detour.home = cut = frozenset(reached)
                    stuck = sum(stranded.pop(node) for node in cut.intersection(stranded))
                    stranded[owner] = stuck
                    return stuck, cut
                end = path[-1]
                arcs = [arc for arc in pairwise(path) if not (arc[0] in home and arc[1] in home)]
                amount = stranded[start]
                if standing[end] <= own:
                    amount = min(amount, -stranded[end])
                if amount > 1:
                    amount = min([amount, *(self._left(detour, *arc) for arc in arcs)])
                for tail, head in arcs:
                    self._send(detour, tail, head, amount)
                _add(stranded, start, -amount)
                _add(stranded, end, amount)
        for node, amount in stranded.items():
            if amount > 0 and node != self._sink:
                self._guests.setdefault(node, set()).add(owner)
        return 0, frozenset()

    def _retire(self, buyer: int) -> None:
        """A buyer can give up nothing. So no flow will ever leave the nodes that she reaches."""
        self._seal(self._search(buyer, self._direct)[1])
        for tail, heads in self._of[buyer].flow.items():
            for head, amount in heads.items():
                if amount > 0:
                    self._users[tail, head].remove(buyer)
        self._of[buyer] = Detour(buyer)

    def _drain(self, start: int, amount: int) -> Set[int]:
        """Send shared flow to the sink. If not all of it fits, return the nodes that it reaches."""
        room = self._room
        while amount:
            path, reached = self._search(start, self._direct)
            if not path:
                return reached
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

    def _search(self, start: int, detour: Detour) -> tuple[list[int], Set[int]]:
        """A short path to where a detour may end, or else all the nodes that can be reached."""
        room, sink, standing = self._room, self._sink, self._standing
        owner, home, stranded, flow = detour.owner, detour.home, detour.stranded, detour.flow
        own, unloaded = standing[owner], flow.get(sink, _NOTHING)
        if self._left(detour, start, sink):
            return [start, sink], frozenset()
        came_from, queue = {start: start}, [start]
        for tail in queue:
            heads: Iterable[int] = room[tail]
            if used := flow.get(tail):
                heads = chain(
                    (head for head, amount in used.items() if amount < 0),
                    (head for head, most in room[tail].items() if most > used.get(head, 0)),
                )
            if tail in home:
                heads = chain(home if tail == owner else [owner], heads)
            for head in heads:
                if head not in came_from:
                    came_from[head] = tail
                    if standing[head] > own or (head in stranded and stranded[head] < 0):
                        return _path(came_from, head), frozenset()
                    if sink in room[head] and room[head][sink] + unloaded.get(head, 0):
                        return [*_path(came_from, head), sink], frozenset()
                    queue.append(head)
        return [], came_from.keys()

    def copy(self) -> Self:
        twin = copy(self)
        twin._of = [detour.copy() for detour in self._of]
        twin._room = [heads.copy() for heads in self._room]
        twin._standing, twin._disturbed = self._standing.copy(), self._disturbed.copy()
        twin._guests = {buyer: guests.copy() for buyer, guests in self._guests.items() if guests}
        twin._users = {arc: owners.copy() for arc, owners in self._users.items() if owners}
        return twin


def _path(came_from: Mapping[int, int], end: int) -> list[int]:
    path = [end]
    while came_from[end] != end:
        path.append(end := came_from[end])
    return path[::-1]


def _add(amounts: dict[int, int], key: int, amount: int) -> int:
    """Add to an entry and return it. None that is 0 is kept."""
    if total := amounts.get(key, 0) + amount:
        amounts[key] = total
    else:
        amounts.pop(key, None)
    return total
