"""The shapes that every kind of supply reduces to, each with its own exact algorithms."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import TypeAlias

from proofs_checks.model.shapes.exchanges import Exchanges

__all__ = ["Exchanges", "Request", "Shape"]

Request: TypeAlias = tuple[int, int]  # a buyer, and how many more units she asks for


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

    def serve(self, requests: Sequence[Request]) -> list[int]:
        """Each buyer's units, when each request in turn gets what it adds to those before it."""
        units = [0] * self.size

        def served(first: int) -> int:
            caps = [0] * self.size
            for i, wanted in requests[:first]:
                caps[i] += wanted
            return self.most(caps)

        def share_out(start: int, stop: int, before: int, after: int) -> None:
            """A stretch that adds all it asks for, or nothing, needs no closer look."""
            stretch = requests[start:stop]
            if after - before == sum(wanted for _, wanted in stretch):
                for i, wanted in stretch:
                    units[i] += wanted
            elif len(stretch) == 1:
                units[stretch[0][0]] += after - before
            elif after != before:
                middle = (start + stop) // 2
                between = served(middle)
                share_out(start, middle, before, between)
                share_out(middle, stop, between, after)

        share_out(0, len(requests), 0, served(len(requests)))
        return units
