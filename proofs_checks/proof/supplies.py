"""Every integer polymatroid up to a size."""

from collections.abc import Iterator
from itertools import combinations

from proofs_checks.model.shapes.listed import members


def polymatroids(size: int, total: int) -> Iterator[tuple[int, ...]]:
    """The ranks, by mask, of each labelled polymatroid with f(N) = `total`.

    Renaming buyers changes the order of ties, so isomorphic ones are all needed. The most even
    come first, since they make the plainest counterexamples.
    """

    def extend(ranks: list[int]) -> Iterator[tuple[int, ...]]:
        mask = len(ranks)
        if mask == 1 << size:
            if ranks[-1] == total:
                yield tuple(ranks)
            return
        bits = [1 << i for i in members(mask)]
        low = max(ranks[mask ^ bit] for bit in bits)
        submodular = [
            ranks[mask ^ a] + ranks[mask ^ b] - ranks[mask ^ a ^ b]
            for a, b in combinations(bits, 2)
        ]
        for rank in range(min([total, *submodular]), low - 1, -1):
            yield from extend([*ranks, rank])

    return extend([0])
