"""Breadth-first search in SciPy, for the few detours that must cross much of a large network.

It only suggests paths. Their room is checked before use, and it never says that there is none.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from itertools import accumulate, chain
from typing import Self

_FEWEST_NODES, _PART_OF_ALL = 200, 32


def near_nodes(nodes: int) -> int:
    """How many nodes Python searches in about the time that SciPy takes for all."""
    return max(_FEWEST_NODES, nodes // _PART_OF_ALL)


class FarSearch:
    """Every arc that may ever have room keeps its place. One that has none leads back to its tail.

    The last node is the sink, and has no row in `room`.
    """

    def __init__(self, neighbours: Sequence[Iterable[int]]) -> None:
        import numpy as np

        rows = [sorted({*heads, len(neighbours)}) for heads in neighbours]
        first = list(accumulate(map(len, rows), initial=0))
        self._places = [
            {head: k for k, head in enumerate(row, start)}
            for row, start in zip(rows, first, strict=False)
        ]
        self._first = np.array([*first, first[-1]], dtype=np.int32)
        self._heads = np.fromiter(chain.from_iterable(rows), dtype=np.int32)
        self.outdated = set(range(len(rows)))  # the nodes whose room has changed

    def paths(
        self,
        room: Sequence[Mapping[int, int]],
        flow: Mapping[int, Mapping[int, int]],
        starts: Collection[int],
        ends_among: Callable[[list[int]], Iterable[int]],
    ) -> Iterator[list[int]]:
        """Paths from any of `starts` through the room that `flow` leaves, the shortest first."""
        import numpy as np
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import breadth_first_order

        while self.outdated:
            tail = self.outdated.pop()
            for head, k in self._places[tail].items():
                self._heads[k] = head if head in room[tail] else tail
        heads = np.append(self._heads, np.fromiter(starts, dtype=np.int32))
        cells, places = heads.data, self._places  # a memory view takes single numbers quicker
        for tail, used in flow.items():
            if used and tail < len(room):
                row, left = places[tail], room[tail]
                for head, amount in used.items():
                    cells[row[head]] = head if left.get(head, 0) > amount else tail
        root = len(room) + 1  # an added node, with an arc to each start
        first = np.append(self._first, np.int32(len(heads)))
        graph = csr_matrix((np.ones(len(heads)), heads, first), shape=(root + 1, root + 1))
        order, before = breadth_first_order(graph, root)
        for end in ends_among(order[1 + len(starts) :].tolist()):
            path = [end]
            while (node := int(before[path[-1]])) != root:
                path.append(node)
            yield path[::-1]

    def copy(self) -> Self:
        twin = copy(self)
        twin._heads, twin.outdated = self._heads.copy(), self.outdated.copy()
        return twin
