"""What each buyer holds, for a clock that asks one buyer at a time."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.model.shapes.pool import Pool
from verified_clinch.auction.ledgers import ledger_for


class Holdings(Protocol):
    def of(self, buyer: int) -> int:
        """All that she has clinched under the present caps."""

    def lower(self, buyer: int, cap: int) -> object: ...

    def lower_quietly(self, caps: Mapping[int, int]) -> bool:
        """Lower these caps if that lets nobody clinch. Otherwise change nothing."""


class _FromLedger:
    def __init__(self, supply: Polymatroid, caps: Sequence[int]) -> None:
        self._ledger = ledger_for(supply, caps)
        self._ledger.start()

    def of(self, buyer: int) -> int:
        return self._ledger.held[buyer]

    def lower(self, buyer: int, cap: int) -> object:
        return self._ledger.lower(buyer, cap)

    def lower_quietly(self, caps: Mapping[int, int]) -> bool:
        return self._ledger.lower_quietly(caps)


class _FromPool:
    """A ledger tells every clinch, and in a pool each update lets every holder clinch."""

    def __init__(self, total: int, caps: Sequence[int]) -> None:
        self._caps = list(caps)
        self._excess = sum(caps) - total

    def of(self, buyer: int) -> int:
        held = self._caps[buyer] - self._excess
        return held if held > 0 else 0

    def lower(self, buyer: int, cap: int) -> None:
        self._excess -= self._caps[buyer] - cap
        self._caps[buyer] = cap

    def lower_quietly(self, caps: Mapping[int, int]) -> bool:
        trial = list(self._caps)
        for buyer, cap in caps.items():
            trial[buyer] = cap
        excess = self._excess - sum(self._caps) + sum(trial)
        if any(cap > excess and cap - excess > self.of(i) for i, cap in enumerate(trial)):
            return False
        self._caps, self._excess = trial, excess
        return True


def holdings_for(supply: Polymatroid, caps: Sequence[int]) -> Holdings:
    """`caps` are within the buyers' limits."""
    if isinstance(supply.shape, Pool):
        return _FromPool(supply.total, caps)
    return _FromLedger(supply, caps)
