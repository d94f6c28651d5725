"""A rank function that can only be asked one set at a time, answered by minimising it."""

from collections.abc import Callable, Collection, Sequence
from functools import cache, lru_cache

from proofs_checks.model.shapes import Shape
from proofs_checks.model.shapes.exchanges import Exchanges, Givers
from proofs_checks.model.shapes.listed import mask_of, members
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
        """A taker gets a unit from the smallest tight set around her, which is made of blocks."""
        holders = [i for i, held in enumerate(units) if held]
        if self.rank(holders) > sum(units):
            holders = self._largest_tight(units, 0, holders)
        blocks = self._blocks(units, holders)
        place = {i: k for k, block in enumerate(blocks) for i in block}
        weighed = [(mask_of(block), sum(units[i] for i in block)) for block in blocks]

        @cache
        def givers(around: int, weight: int, below: int) -> Givers | None:
            """Begin with the first blocks, and drop, from the top, each that is not needed."""
            for mask, held in weighed[:below]:
                around, weight = around | mask, weight + held
            if self.rank_of(around) > weight:
                return None
            for mask, held in reversed(weighed[:below]):
                if self.rank_of(around ^ mask) == weight - held:
                    around, weight = around ^ mask, weight - held
            return Givers([j for j in members(around) if units[j]])

        found = Exchanges([], [])
        for taker, held in enumerate(units):
            k = place.get(taker)
            among = givers(1 << taker, held, len(blocks)) if k is None else givers(*weighed[k], k)
            if among is None:
                found.unsaturated.append(taker)
            else:
                found.groups.append(([taker], among))
        return found

    def _blocks(self, units: Sequence[int], tight: list[int]) -> list[list[int]]:
        """Split a tight set as finely as can be, so that the first blocks are always tight."""
        blocks, below, pending = [], 0, [tight] if tight else []
        while pending:
            block = pending.pop()
            if lower := set(self._tight_part(units, below, block)):
                pending += [[i for i in block if i not in lower], sorted(lower)]
            else:
                blocks.append(block)
                below |= mask_of(block)
        return blocks

    def _tight_part(self, units: Sequence[int], below: int, block: list[int]) -> list[int]:
        """Some of a block, but not all, who make a tight set with those below. Or else nobody."""
        if len(block) == 1:
            return []
        whole = below | mask_of(block)
        for i in block:  # a part that differs by one buyer costs a single call
            if self.rank_of(below | 1 << i) - self.rank_of(below) == units[i]:
                return [i]
            if self.rank_of(whole) - self.rank_of(whole ^ 1 << i) == units[i]:
                return [j for j in block if j != i]
        # One more unit for the first overfills exactly the tight sets that hold her. A charge of
        # 1/scale for each member picks the smallest of them.
        scale, weights = len(block) + 1, [0] * self.size
        for i in block:
            weights[i] = scale * (units[i] + (i == block[0])) - 1
        smallest = self.minimiser().minimise(weights, scale, below).buyers
        if 0 < len(smallest) < len(block):
            return sorted(smallest)
        return self._largest_tight(units, below, block[1:])

    def _largest_tight(self, units: Sequence[int], below: int, among: list[int]) -> list[int]:
        scale, weights = len(among) + 1, [0] * self.size
        for i in among:
            weights[i] = scale * units[i] + 1
        return sorted(self.minimiser().minimise(weights, scale, below).buyers)
