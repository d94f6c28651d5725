"""Clinching from a supply whose sets can all be listed, straight from the formula."""

from collections.abc import Sequence
from copy import copy
from functools import lru_cache
from typing import Self

from proofs_checks.model.polymatroid import Polymatroid
from verified_clinch.auction.ledgers.base import Ledger


class ListedLedger(Ledger):
    def __init__(self, supply: Polymatroid, caps: Sequence[int], ranks: tuple[int, ...]) -> None:
        super().__init__(supply, caps)
        self._ranks = ranks

    def start(self) -> dict[int, int]:
        return self._fell(0, 0)

    def _fell(self, buyer: int, by: int) -> dict[int, int]:
        before, self.held = self.held, _holdings(self._ranks, tuple(self.caps))
        return {i: now - before[i] for i, now in enumerate(self.held) if now != before[i]}

    def copy(self) -> Self:
        twin = copy(self)
        twin.caps = list(self.caps)
        return twin


@lru_cache(maxsize=4096)  # a proof meets the same caps on path after path
def _holdings(ranks: tuple[int, ...], caps: tuple[int, ...]) -> list[int]:
    """g(N) - g(N - i) for each buyer, where g(S) is the least f(T) + u(S - T) over T within S."""
    outside = [sum(caps)]
    for cap in caps:
        outside += [total - cap for total in outside]
    cuts = [rank + others for rank, others in zip(ranks, outside, strict=True)]
    everyone = min(cuts)
    return [
        everyone - min(cut for mask, cut in enumerate(cuts) if not mask >> i & 1) + cap
        for i, cap in enumerate(caps)
    ]
