"""The evidence that buyers must clinch."""

from collections.abc import Sequence
from typing import NamedTuple


class Cut(NamedTuple):
    """Some buyers, and the units that only they can take."""

    buyers: list[int]
    units: int

    def value(self, caps: Sequence[int]) -> int:
        """What they can do without together. None of them can keep more slack than that."""
        return sum(map(caps.__getitem__, self.buyers)) - self.units
