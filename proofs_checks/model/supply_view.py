"""What a mechanism is given, and what it gives back."""

import operator
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from proofs_checks.model.market import Indexed, Market, indexed
from proofs_checks.model.money import Amount, Exact
from proofs_checks.model.trace import Step

Award: TypeAlias = tuple[Sequence[Exact], Sequence[Amount]]  # the units and the payments


class SupplyView:
    """The supply as a mechanism sees it."""

    def __init__(self, market: Market) -> None:
        self._indexed = indexed(market)

    def rank(self, buyers: Iterable[int]) -> int:
        """The most that the buyers at these positions can get together."""
        return self._indexed.polymatroid.rank([operator.index(i) for i in buyers])


def behind(supply: SupplyView) -> Indexed:
    """For the built-in mechanisms, which ask more of a supply than its ranks."""
    return supply._indexed


class Decision(NamedTuple):
    units: Sequence[Exact]
    payments: Sequence[Amount]
    trace: Sequence[Step] | None = None
