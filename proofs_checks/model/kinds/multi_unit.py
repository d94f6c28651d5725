"""Identical units that anyone can get."""

from dataclasses import dataclass

from proofs_checks.model.money import count
from proofs_checks.model.shapes import Shape
from proofs_checks.model.shapes.pool import Pool
from proofs_checks.model.supply import Positions, Supply


@dataclass(frozen=True)
class MultiUnit(Supply):
    """One pool of identical `units`."""

    units: int
    kind = "multi_unit"

    def __post_init__(self) -> None:
        object.__setattr__(self, "units", count(self.units, "units"))

    def _shape(self, positions: Positions) -> Shape:
        return Pool(len(positions), self.units)
