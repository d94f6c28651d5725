"""The feasible allocations of a market: its supply's shape, cut down by the buyers' limits."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from proofs_checks.model.shapes import Request, Shape
from proofs_checks.model.shapes.exchanges import Exchanges, Givers


class Polymatroid:
    """Answers questions about f, with buyers as positions."""

    def __init__(self, shape: Shape, limits: Sequence[int | None] | None = None) -> None:
        self.shape = shape
        self.size = shape.size
        self.limits = {i: limit for i, limit in enumerate(limits or ()) if limit is not None}
        self._total: int | None = None

    def rank(self, buyers: Iterable[int]) -> int:
        """f(S): the most that these buyers can get together."""
        members = set(buyers)
        if not all(0 <= i < self.size for i in members):
            raise IndexError(f"buyers are positions from 0 to {self.size - 1}")
        unlimited = self.shape.rank(members)
        if self.limits.keys().isdisjoint(members):
            return unlimited
        if len(members) == 1:
            return min(unlimited, self.limits[members.pop()])
        return self.most([unlimited if i in members else 0 for i in range(self.size)])

    @property
    def total(self) -> int:
        """f(N)."""
        if self._total is None:
            self._total = self.rank(range(self.size))
        return self._total

    def within_limits(self, caps: Sequence[int]) -> list[int]:
        clipped = list(caps)
        for i, limit in self.limits.items():
            clipped[i] = min(clipped[i], limit)
        return clipped

    def most(self, caps: Sequence[int]) -> int:
        """The most that can be handed out if nobody gets more than her cap."""
        return self.shape.most(self.within_limits(caps))

    def serve(self, requests: Iterable[Request]) -> list[int]:
        """Each buyer's units, when each request in turn gets all that still fits."""
        allowed, clipped = dict(self.limits), list(requests)
        for k, (i, wanted) in enumerate(clipped):
            if i in allowed:
                clipped[k] = i, min(wanted, allowed[i])
                allowed[i] -= clipped[k][1]
        return self.shape.serve(clipped)

    def overfull(self, units: Sequence[int]) -> list[int]:
        """A set S with x(S) > f(S), or an empty list if the allocation is feasible."""
        for i, limit in self.limits.items():
            if units[i] > limit:
                return [i]
        if self.shape.most(units) == sum(units):
            return []
        return [i for i in self.shape.bottleneck(units) if units[i]]

    def exchanges(self, units: Sequence[int]) -> Exchanges:
        """Who could get one more unit of a feasible allocation, and at whose expense."""
        unsaturated, groups = self.shape.exchanges(units)
        full = {i for i, limit in self.limits.items() if units[i] == limit}
        if full:
            unsaturated = [i for i in unsaturated if i not in full]
            groups = [([i for i in takers if i not in full], givers) for takers, givers in groups]
        groups.append((unsaturated, Givers([j for j, held in enumerate(units) if held])))
        return Exchanges(unsaturated, [group for group in groups if all(group)])

    def allocations(self, start: Sequence[int] = ()) -> Iterator[list[int]]:
        """Every feasible allocation that begins with `start`. There are exponentially many."""
        if len(start) == self.size:
            yield list(start)
            return
        for units in count():
            if self.overfull([*start, units] + [0] * (self.size - len(start) - 1)):
                return
            yield from self.allocations([*start, units])
