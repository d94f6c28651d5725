"""A rank function that can only be asked one set at a time, answered by minimising it."""

from collections.abc import Callable, Collection, Sequence
from functools import lru_cache

from proofs_checks.model.shapes import Shape
from proofs_checks.model.shapes.exchanges import Exchanges, Givers
from proofs_checks.model.shapes.listed import mask_of
from proofs_checks.model.shapes.minimiser import Minimiser


class Oracle(Shape):
    """`rank_of(mask)` is f of the buyers whose bits are set; `ids` name them in errors."""

    def __init__(self, ids: Sequence[str], rank_of: Callable[[int], int]) -> None:
        self.ids = ids
        self.size = len(ids)
        self.rank_of = lru_cache(maxsize=1 << 20)(rank_of)

    def minimiser(self) -> Minimiser:
        return Minimiser(self.ids, self.rank_of)

    def rank(self, buyers: Collection[int]) -> int:
        return self.rank_of(mask_of(buyers))

    def most(self, caps: Sequence[int]) -> int:
        return sum(caps) + self.minimiser().minimise(caps).value

    def bottleneck(self, caps: Sequence[int]) -> list[int]:
        return sorted(self.minimiser().minimise(caps).buyers)

    def exchanges(self, units: Sequence[int]) -> Exchanges:
        found = Exchanges([], [])
        minimiser = self.minimiser()
        scale = self.size + 1
        for taker in range(self.size):
            # One more unit for the taker overfills exactly the tight sets that hold her. A charge
            # of 1/scale for each member picks the smallest of them.
            weights = [scale * (held + (i == taker)) - 1 for i, held in enumerate(units)]
            smallest = minimiser.minimise(weights, scale).buyers
            if smallest:
                found.groups.append(([taker], Givers([j for j in sorted(smallest) if units[j]])))
            else:
                found.unsaturated.append(taker)
        return found
