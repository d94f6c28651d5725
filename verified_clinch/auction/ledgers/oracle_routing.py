"""A routing on a rank function: an average of greedy allocations, repaired by minimising."""

from collections.abc import Sequence
from copy import copy
from typing import Self

from proofs_checks.model.shapes.oracle import Oracle


class OracleRouting:
    def __init__(self, oracle: Oracle, caps: Sequence[int]) -> None:
        self._minimiser = oracle.minimiser()
        self.ceiling = list(caps)
        self._total = self._place()[0]

    def limit(self, buyer: int, ceiling: int) -> bool:
        self.ceiling[buyer] = ceiling
        return self._loads.get(buyer, 0) > ceiling

    def refit(self, buyer: int) -> tuple[int, set[int]]:
        placed, exhausted = self._place()
        return self._total - placed, set(range(len(self.ceiling))) - exhausted

    def _place(self) -> tuple[int, frozenset[int]]:
        """The most that fits under the ceilings, and a set of buyers who get all that they can."""
        minimum = self._minimiser.minimise(self.ceiling)
        self._loads = minimum.loads
        return sum(self.ceiling) + minimum.value, minimum.buyers

    def copy(self) -> Self:
        twin = copy(self)
        twin.ceiling, twin._minimiser = list(self.ceiling), copy(self._minimiser)
        return twin
