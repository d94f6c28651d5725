"""What a ledger does: it knows how much each buyer has clinched, given everyone's cap.

A buyer's cap is u = x + d. Clinching leaves it alone, and only a demand update lowers it. With g(S)
the most that S can get under the caps, buyer i holds x_i = f(N) - g(N - i) after every clinch.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Self

from proofs_checks.model.polymatroid import Polymatroid


class Ledger(ABC):
    def __init__(self, supply: Polymatroid, caps: Sequence[int]) -> None:
        # A limit acts on the supply just as a cap does.
        self.caps = [min(cap, supply.limits.get(i, cap)) for i, cap in enumerate(caps)]
        self.held = [0] * supply.size

    @abstractmethod
    def start(self) -> dict[int, int]:
        """The units that each buyer clinches under the first caps."""

    @abstractmethod
    def _fell(self, buyer: int, by: int) -> dict[int, int]:
        """The units that each buyer clinches now that this buyer's cap has fallen."""

    @abstractmethod
    def copy(self) -> Self: ...

    def lower(self, buyer: int, cap: int) -> dict[int, int]:
        """Lower one cap, and return the units that each buyer clinches as a result."""
        fall = self.caps[buyer] - cap
        if fall <= 0:
            return {}
        self.caps[buyer] = cap
        return self._fell(buyer, fall)

    def lower_quietly(self, caps: Mapping[int, int]) -> bool:
        """Lower these caps if that lets nobody clinch. Otherwise change nothing."""
        trial = self.copy()
        if any(trial.lower(buyer, cap) for buyer, cap in caps.items()):
            return False
        vars(self).update(vars(trial))
        return True
