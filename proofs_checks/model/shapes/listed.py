"""A rank function with so few sets that each question is answered by trying them all."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import compress
from operator import sub

from proofs_checks.model.shapes import Shape
from proofs_checks.model.shapes.exchanges import Exchanges, Givers


def mask_of(buyers: Iterable[int]) -> int:
    return sum([1 << i for i in buyers])


def members(mask: int) -> list[int]:
    return [i for i in range(mask.bit_length()) if mask >> i & 1]


def selected(names: Iterable[str], mask: int) -> Iterator[str]:
    """The names whose bits are set, without a step of Python for each."""
    return compress(names, bin(mask)[:1:-1].encode().replace(b"0", b"\0"))


class Listed(Shape):
    """`ranks[mask]` is f of the buyers whose bits are set."""

    def __init__(self, ranks: Sequence[int]) -> None:
        self.ranks = tuple(ranks)
        self.size = len(ranks).bit_length() - 1

    def rank(self, buyers: Collection[int]) -> int:
        return self.ranks[mask_of(buyers)]

    def most(self, caps: Sequence[int]) -> int:
        return sum(caps) + min(self._room(caps))

    def bottleneck(self, caps: Sequence[int]) -> list[int]:
        room = self._room(caps)
        return members(room.index(min(room)))

    def exchanges(self, units: Sequence[int]) -> Exchanges:
        tight = [mask for mask, room in enumerate(self._room(units)) if not room]
        found = Exchanges([], [])
        for taker in range(self.size):
            # Tight sets are closed under intersection, so the first is the smallest.
            if smallest := next((mask for mask in tight if mask >> taker & 1), 0):
                found.groups.append(([taker], Givers([j for j in members(smallest) if units[j]])))
            else:
                found.unsaturated.append(taker)
        return found

    def _room(self, caps: Sequence[int]) -> list[int]:
        """f(S) - caps(S) for every S."""
        sums = [0]
        for cap in caps:
            sums += [total + cap for total in sums]
        return list(map(sub, self.ranks, sums))
