"""Clinching from one pool: a buyer holds what her cap exceeds the total excess demand by."""

import heapq
from collections.abc import Mapping, Sequence
from copy import copy
from operator import sub
from typing import Self

from proofs_checks.model.polymatroid import Polymatroid
from verified_clinch.auction.ledgers.base import Ledger


class PoolLedger(Ledger):
    def __init__(self, supply: Polymatroid, caps: Sequence[int], units: int) -> None:
        super().__init__(supply, caps)
        self._excess = max(sum(self.caps) - units, 0)
        self._holders: list[int] = []
        self._waiting: list[tuple[int, int]] | None = None

    def start(self) -> dict[int, int]:
        return self._fell(0, 0) if max(self.caps) > self._excess else {}

    def _fell(self, buyer: int, by: int) -> dict[int, int]:
        self._excess -= by
        if self._waiting is None:
            self._waiting = [
                (-cap, i) for i, cap in enumerate(self.caps) if cap and not self.held[i]
            ]
            heapq.heapify(self._waiting)
        # The heap has those who hold nothing yet, under a cap that may since have fallen.
        while self._waiting and -self._waiting[0][0] > self._excess:
            _, i = heapq.heappop(self._waiting)
            if self.caps[i] > self._excess:
                self._holders.append(i)
            else:
                heapq.heappush(self._waiting, (-self.caps[i], i))
        clinches = {}
        for i in self._holders:
            if amount := self.caps[i] - self._excess - self.held[i]:
                clinches[i] = amount
                self.held[i] += amount
        return clinches

    def lower_quietly(self, caps: Mapping[int, int]) -> bool:
        trial = list(self.caps)
        for buyer, cap in caps.items():
            if cap < trial[buyer]:
                trial[buyer] = cap
        excess = self._excess - sum(self.caps) + sum(trial)
        if max(map(sub, trial, self.held)) > excess:
            return False
        self.caps, self._excess, self._waiting = trial, excess, None
        return True

    def copy(self) -> Self:
        twin = copy(self)
        twin.caps, twin.held, twin._holders = list(self.caps), list(self.held), list(self._holders)
        twin._waiting = None
        return twin
