"""The markets that a proof or a search speaks of."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from proofs_checks.checks.verdict import plural
from proofs_checks.model.errors import InputError
from proofs_checks.model.kinds.multi_unit import MultiUnit
from proofs_checks.model.kinds.table import table_of
from proofs_checks.model.market import Buyer, Market, letter_ids
from proofs_checks.proof.supplies import polymatroids

MOST_BUYERS_BY_RANK = 6
MOST_BUYERS = 1000
_COUNTED = 5000


@dataclass(frozen=True)
class Scope:
    """Exactly one of `rank`, `units` and `market` is set. A search grows from `fewest` buyers."""

    buyers: int
    rank: int | None
    units: int | None
    market: Market | None
    budgets: bool
    fewest: int | None = None

    def __post_init__(self) -> None:
        if (self.rank, self.units, self.market).count(None) != 2:
            raise InputError("give only one of --rank, --units and --market")
        for name, least in ("buyers", 1), ("rank", 0), ("units", 0):
            if (size := getattr(self, name)) is not None and (
                type(size) is not int or size < least
            ):
                raise InputError(f"--{name} must be a whole number of at least {least}, not {size}")
        if self.market and self.buyers != len(self.market.buyers):
            raise InputError(f"the market has {len(self.market.buyers)} buyers, not {self.buyers}")
        if self.buyers > (MOST_BUYERS if self.rank is None else MOST_BUYERS_BY_RANK):
            raise InputError(
                f"the limit is {MOST_BUYERS:,} buyers, and {MOST_BUYERS_BY_RANK} with --rank"
            )

    def _sizes(self) -> Iterator[tuple[int, int]]:
        """Buyers and f(N), the smallest first."""
        top = self.units or self.rank or 0
        if self.fewest is None:
            # The empty supply comes last, as it makes a poor counterexample.
            if self.rank is not None:
                yield from ((self.buyers, total) for total in range(1, top + 1))
            yield self.buyers, self.units or 0
            return
        for size in range(self.buyers + top + 1):
            for buyers in range(self.fewest, self.buyers + 1):
                if min(top, 1) <= size - buyers <= top:
                    yield buyers, size - buyers

    def templates(self) -> Iterator[Market]:
        """A market for each supply. Its amounts are placeholders."""
        if self.market:
            yield self.market
            return
        for size, total in self._sizes():
            ids = letter_ids(size)
            buyers = [Buyer(name, 1) for name in ids]
            yield Market(buyers, MultiUnit(total))
            if self.rank is not None:
                uneven = (ranks for ranks in polymatroids(size, total) if min(ranks[1:]) < total)
                yield from (Market(buyers, table_of(ids, ranks)) for ranks in uneven)

    def count(self) -> int | None:
        """The number of supplies, unless counting them would take a while."""
        if self.rank is not None and (self.buyers > 4 or self.rank > 8):
            return None
        number = sum(1 for _ in islice(self.templates(), _COUNTED))
        return number if number < _COUNTED else None

    def supplies_in_words(self) -> str:
        buyers = plural(self.buyers, "buyer")
        if self.market:
            return f"the given market's {self.market.supply.kind} supply, with its {buyers}"
        growing = self.fewest is not None
        if growing and self.fewest != self.buyers:
            buyers = f"{self.fewest} to {buyers}"
        if self.rank is not None:
            floor = "1 <= " if growing and self.rank else ""
            return f"every polymatroid of {buyers} with {floor}f(N) <= {self.rank}"
        floor = "1 to " if growing and (self.units or 0) > 1 else ""
        return f"one pool of {floor}{plural(self.units, 'unit')}, with {buyers}"

    def in_words(self, lies: bool) -> str:
        amounts = ["values", *["budgets"] * self.budgets, *["lies"] * lies]
        listing = " and ".join(filter(None, [", ".join(amounts[:-1]), amounts[-1]]))
        without = "" if self.budgets else ", without budgets"
        return f"all positive real {listing}{without}, on {self.supplies_in_words()}"

    def document(self) -> dict[str, Any]:
        sizes = {"fewest_buyers": self.fewest, "rank": self.rank, "units": self.units}
        sizes = {key: size for key, size in sizes.items() if size is not None}
        return {"buyers": self.buyers, **sizes, "budgets": self.budgets}
