"""Identical units that anyone can get."""

from dataclasses import dataclass

from proofs_checks.model.money import Exact
from proofs_checks.model.quantities import quantity
from proofs_checks.model.shapes import Shape
from proofs_checks.model.shapes.pool import Pool
from proofs_checks.model.supply import Positions, Supply


@dataclass(frozen=True, repr=False)
class MultiUnit(Supply):
    """One pool of identical `units`."""

    units: Exact
    kind = "multi_unit"

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "units", quantity(self.units, "units", self.grain))

    def _shape(self, positions: Positions) -> Shape:
        return Pool(len(positions), self._grains(self.units))
