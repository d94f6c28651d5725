"""The shapes that every kind of supply reduces to, each with its own exact algorithms."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import NamedTuple


class Exchanges(NamedTuple):
    """How an allocation can change by one unit."""

    unsaturated: list[int]  # can get a unit at nobody's expense
    groups: list[tuple[list[int], list[int]]]  # each taker can get a unit from each giver


class Shape(ABC):
    """An integer polymatroid rank function on the positions 0 to size - 1."""

    size: int

    @abstractmethod
    def rank(self, buyers: Collection[int]) -> int:
        """f(S)."""

    @abstractmethod
    def most(self, caps: Sequence[int]) -> int:
        """The least f(T) + caps(N - T) over all sets T."""

    @abstractmethod
    def bottleneck(self, caps: Sequence[int]) -> list[int]:
        """A set T that attains `most`."""

    @abstractmethod
    def exchanges(self, units: Sequence[int]) -> Exchanges:
        """The unsaturated buyers, and the groups of the saturated ones."""
