"""Greedy allocations of a rank function, in as few calls as the axioms allow.

Along a growing chain of sets, f never falls, and what fixed buyers add to it never rises. So where
either is the same at both ends of a stretch, nothing inside the stretch need be asked.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from operator import or_
from typing import NamedTuple, TypeAlias

from proofs_checks.model.axioms import require_monotone
from proofs_checks.model.shapes.listed import members

Vertex: TypeAlias = dict[int, int]  # in the order of serving, what each buyer gets


class Greedy(NamedTuple):
    """Serves buyers after those in the mask `given`."""

    ids: Sequence[str]
    rank_of: Callable[[int], int]
    given: int = 0

    def serve(self, order: Sequence[int]) -> Vertex:
        return self._near(dict.fromkeys(order, 0), self._chain(order))

    def adopt(self, vertex: Vertex, given: int, buyers: Sequence[int]) -> Vertex:
        """A vertex for these buyers, like one that was served after `given`."""
        mine, shared = set(buyers), self._replace(given=given & self.given)
        released = members(given & ~self.given)
        vertex = shared.serve(released) | vertex
        if shared.given != self.given:
            vertex = self._near(vertex, self._chain(list(vertex)))
        staying = [i for i in vertex if i in mine]
        # Each buyer who leaves starts a new stretch.
        breaks, kept = [], 0
        for i in vertex:
            if i in mine:
                kept += 1
            elif not self.given >> i & 1:
                breaks.append(kept)
        fresh = [i for i in buyers if i not in vertex]
        like = {i: vertex.get(i, 0) for i in staying + fresh}
        if not (breaks or fresh):
            return like
        return self._near(like, self._chain(list(like)), [*breaks, len(staying)])

    def require_monotone(self, order: Sequence[int]) -> None:
        for i, served in zip(order, self._chain(order), strict=False):
            require_monotone(self.ids, self.rank_of, served, i)

    def _chain(self, order: Sequence[int]) -> list[int]:
        return list(accumulate((1 << i for i in order), or_, initial=self.given))

    def _near(self, like: Vertex, chain: list[int], breaks: Sequence[int] = ()) -> Vertex:
        """Between breaks, the true units must all be at least those `like`, or all at most."""
        guessed = list(accumulate(like.values(), initial=0))
        units, order = like.copy(), list(like)
        ends = [(k, self.rank_of(chain[k]) - guessed[k]) for k in sorted({0, *breaks, len(like)})]
        pending = list(pairwise(ends))
        while pending:
            low, high = pending.pop()
            if low[1] == high[1]:
                continue
            if high[0] - low[0] == 1:
                units[order[low[0]]] += high[1] - low[1]
            else:
                k = (low[0] + high[0]) // 2
                middle = k, self.rank_of(chain[k]) - guessed[k]
                pending += (low, middle), (middle, high)
        if min(units.values(), default=0) < 0:
            self.require_monotone(order)
        return units
