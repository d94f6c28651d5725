"""What every kind of supply has to provide."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import ClassVar, NamedTuple, Required, TypeAlias, TypedDict

from proofs_checks.model.errors import InputError, unknown
from proofs_checks.model.money import Exact, non_negative
from proofs_checks.model.quantities import grains_in, plainest, positive, units_in
from proofs_checks.model.shapes import Shape

Reserve: TypeAlias = Exact | Mapping[str, Exact]  # one for all, or one for each good or page
Taken: TypeAlias = Mapping[str, Mapping[int, int]]  # by good or page, the grains of each buyer


class Parcel(TypedDict, total=False):
    """Part of a buyer's units: of one `good`, by one `route`, or a `share` of a page's slot."""

    good: str
    route: list[str]
    page: str
    slot: int
    share: Fraction
    units: Required[Exact]


class Stall(NamedTuple):
    """`size` grains of one good or page, and how many of them each buyer could take."""

    good: str
    reserve: Exact
    size: int
    takers: Mapping[int, int]


class Positions(dict[str, int]):
    """Each buyer's place in the market, by id. An unknown id is an input error."""

    def __missing__(self, name: str) -> int:
        raise unknown("buyer", name, self)


@dataclass(frozen=True, kw_only=True, repr=False)
class Supply(ABC):
    """A description of f in the user's own names and unit.

    The seller values a unit at `reserve`, and quantities are multiples of `grain`.
    """

    kind: ClassVar[str]
    reserve: Reserve = 0
    grain: Exact = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "reserve", self._read_reserve())
        if type(self.grain) is not int or self.grain != 1:
            object.__setattr__(self, "grain", plainest(positive(self.grain, "the grain")))

    def __repr__(self) -> str:
        reserve, grain, *own = fields(self)
        terms = [term for term in (reserve, grain) if getattr(self, term.name) != term.default]
        parts = (f"{field.name}={getattr(self, field.name)!r}" for field in (*own, *terms))
        return f"{type(self).__name__}({', '.join(parts)})"

    def _read_reserve(self) -> Reserve:
        if isinstance(self.reserve, Mapping):
            raise InputError(
                "the reserve must be one number here: only the goods of a matching, "
                "and pages of ad slots, can each have their own"
            )
        return non_negative(self.reserve, "the reserve") or 0

    def _reserves(self) -> Reserve:
        """The reserve, by good or page wherever they differ."""
        return self.reserve

    def _grains(self, amount: Exact) -> int:
        return grains_in(amount, self.grain)

    @abstractmethod
    def _shape(self, positions: Positions) -> Shape:
        """f in grains on the buyers' positions, in the most specific shape that fits."""

    def _stalls(self, positions: Positions) -> list[Stall]:
        """The same f as a sum over stalls, for a kind whose goods can have their own reserves."""
        raise NotImplementedError

    def _parcels(
        self, positions: Positions, grains: Sequence[int], taken: Taken | None
    ) -> list[list[Parcel]]:
        """For each buyer, which goods make up her share of a feasible allocation."""
        return [[{"units": units_in(amount, self.grain)}] if amount else [] for amount in grains]


# The methods are hooks for the kinds, and no part of what users are promised.


def shape_of(supply: Supply, positions: Positions) -> Shape:
    return supply._shape(positions)


def reserves_of(supply: Supply) -> Reserve:
    return supply._reserves()


def stalls_of(supply: Supply, positions: Positions) -> list[Stall]:
    return supply._stalls(positions)


def parcels_of(
    supply: Supply, positions: Positions, grains: Sequence[int], taken: Taken | None = None
) -> list[list[Parcel]]:
    """`taken` says who gets which good, where reserves leave no free choice."""
    return supply._parcels(positions, grains, taken)
