"""What a mechanism is given, and what it gives back."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from proofs_checks.model.market import Market, indexed, sale_of
from proofs_checks.model.money import Amount, Exact
from proofs_checks.model.quantities import plainest, units_in
from proofs_checks.model.sale import Sale
from proofs_checks.model.supply import Reserve, reserves_of
from proofs_checks.model.trace import Step

Award: TypeAlias = tuple[Sequence[Exact], Sequence[Amount]]  # the units and the payments


class SupplyView:
    """The supply as a mechanism sees it, in the user's own unit."""

    __slots__ = ("_buyers", "_reserve", "_sale")

    def __init__(self, market: Market) -> None:
        self._buyers, self._sale = indexed(market).polymatroid, sale_of(market)
        self._reserve = reserves_of(market.supply)

    @property
    def reserve(self) -> Reserve:
        """What a unit is worth to the seller: 0, a number, or one for each good or page."""
        if isinstance(self._reserve, Mapping):
            return MappingProxyType(self._reserve)
        return plainest(self._reserve)

    @property
    def grain(self) -> Exact:
        """Quantities are multiples of this."""
        return self._sale.grain

    def rank(self, buyers: Iterable[int]) -> Exact:
        """The most that the buyers at these positions can get together."""
        return units_in(self._buyers.rank([operator.index(i) for i in buyers]), self._sale.grain)


def behind(supply: SupplyView) -> Sale:
    """For the built-in mechanisms, which ask more of a supply than its ranks."""
    return supply._sale


class Decision(NamedTuple):
    units: Sequence[Exact]
    payments: Sequence[Amount]
    trace: Sequence[Step] | None = None
