"""A flow that grows as buyers are served in turn, each along shortest paths from the source."""

from collections.abc import Sequence
from itertools import pairwise


class Filling(dict[int, dict[int, int]]):
    """For each node, the room on the arcs into it. It copies only the nodes that it looks at."""

    def __init__(self, arcs_into: Sequence[dict[int, int]], source: int) -> None:
        self._arcs_into, self._source = arcs_into, source

    def __missing__(self, head: int) -> dict[int, int]:
        tails = self[head] = self._arcs_into[head].copy()
        return tails

    def serve(self, buyer: int, wanted: int) -> int:
        """Give a buyer as much as fits, up to `wanted`, while the others keep their amounts."""
        given = 0
        while given < wanted and (path := self._path_to(buyer)):
            amount = min(wanted - given, *(self[head][tail] for tail, head in pairwise(path)))
            for tail, head in pairwise(path):
                self[head][tail] -= amount
                if not self[head][tail]:
                    del self[head][tail]
                self[tail][head] = self[tail].get(head, 0) + amount
            given += amount
        return given

    def _path_to(self, buyer: int) -> list[int]:
        source, leads_to, queue = self._source, {buyer: buyer}, [buyer]
        if source in self[buyer]:
            return [source, buyer]
        for head in queue:
            for tail in self[head]:
                if tail in leads_to:
                    continue
                leads_to[tail] = head
                if source in self[tail]:
                    path = [source, tail]
                    while path[-1] != buyer:
                        path.append(leads_to[path[-1]])
                    return path
                queue.append(tail)
        # Nothing will ever reach these nodes again, so no later search need pass through them.
        self.update((node, {}) for node in queue)
        return []
