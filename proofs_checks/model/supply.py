"""What every kind of supply has to provide."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import ClassVar, Required, TypedDict

from proofs_checks.model.errors import unknown
from proofs_checks.model.money import Exact
from proofs_checks.model.shapes import Shape


class Parcel(TypedDict, total=False):
    """Part of a buyer's units: of one `good`, by one `route`, or a `share` of a page's slot."""

    good: str
    route: list[str]
    page: str
    slot: int
    share: Fraction
    units: Required[Exact]


class Positions(dict[str, int]):
    """Each buyer's place in the market, by id. An unknown id is an input error."""

    def __missing__(self, name: str) -> int:
        raise unknown("buyer", name, self)


class Supply(ABC):
    """A description of f in the user's own names."""

    kind: ClassVar[str]

    @abstractmethod
    def _shape(self, positions: Positions) -> Shape:
        """f on the buyers' positions, in the most specific shape that fits."""

    def _parcels(self, positions: Positions, units: Sequence[int]) -> list[list[Parcel]]:
        """For each buyer, which goods make up her share of a feasible allocation."""
        return [[{"units": amount}] if amount else [] for amount in units]


# The methods are hooks for the kinds, and no part of what users are promised.


def shape_of(supply: Supply, positions: Positions) -> Shape:
    return supply._shape(positions)


def parcels_of(supply: Supply, positions: Positions, units: Sequence[int]) -> list[list[Parcel]]:
    return supply._parcels(positions, units)
