"""The markets that a proof or a search speaks of."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from typing import Any

from proofs_checks.checks.verdict import plural
from proofs_checks.model.errors import InputError
from proofs_checks.model.kinds.multi_unit import MultiUnit
from proofs_checks.model.kinds.table import table_of
from proofs_checks.model.market import Buyer, Market, letter_ids
from proofs_checks.model.money import Exact
from proofs_checks.model.quantities import exact_text, grains_in, quantity, units_in, units_text
from proofs_checks.proof.domain import Domain
from proofs_checks.proof.supplies import polymatroids

MOST_BUYERS_BY_RANK = 6
MOST_BUYERS = 1000
_COUNTED = 5000


@dataclass(frozen=True)
class Scope:
    """Exactly one of `rank`, `units` and `market` is set. A search grows from `fewest` buyers.

    `rank` and `units` are in the user's own unit, and so are multiples of the `grain`.
    """

    buyers: int
    rank: Exact | None
    units: Exact | None
    market: Market | None
    domain: Domain = field(default_factory=Domain)
    fewest: int | None = None
    reserve: Exact = 0
    grain: Exact = 1

    def __post_init__(self) -> None:
        if (self.rank, self.units, self.market).count(None) != 2:
            raise InputError("give only one of --rank, --units and --market")
        for name, size in ("buyers", self.buyers), ("min-buyers", self.fewest):
            if size is not None and (type(size) is not int or size < 1):
                raise InputError(f"--{name} must be a whole number of at least 1, not {size}")
        for name in "rank", "units":
            if (amount := getattr(self, name)) is not None:
                object.__setattr__(self, name, quantity(amount, f"--{name}", self.grain))
        if self.fewest and self.fewest > self.buyers:
            raise InputError(f"--min-buyers is {self.fewest}, but --buyers is only {self.buyers}")
        if self.market and self.buyers != len(self.market.buyers):
            raise InputError(f"the market has {len(self.market.buyers)} buyers, not {self.buyers}")
        if self.buyers > (MOST_BUYERS if self.rank is None else MOST_BUYERS_BY_RANK):
            raise InputError(
                f"the limit is {MOST_BUYERS:,} buyers, and {MOST_BUYERS_BY_RANK} with --rank"
            )

    @property
    def _grains(self) -> int:
        return grains_in(self.units or self.rank or 0, self.grain)

    def _sizes(self) -> Iterator[tuple[int, int]]:
        """Buyers and f(N) in grains, the smallest first."""
        top = self._grains
        if self.fewest is None:
            # The empty supply comes last, as it makes a poor counterexample.
            if self.rank is not None:
                yield from ((self.buyers, total) for total in range(1, top + 1))
            yield self.buyers, top if self.rank is None else 0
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
            pool = MultiUnit(units_in(total, self.grain), reserve=self.reserve, grain=self.grain)
            yield Market(buyers, pool)
            if self.rank is not None:
                for ranks in polymatroids(size, total):
                    if min(ranks[1:]) < total:
                        yield Market(buyers, table_of(ids, ranks, self.reserve, self.grain))

    def count(self) -> int | None:
        """The number of supplies, unless counting them would take a while."""
        if self.rank is not None and (self.buyers > 4 or self._grains > 8):
            return None
        number = sum(1 for _ in islice(self.templates(), _COUNTED))
        return number if number < _COUNTED else None

    def supplies_in_words(self) -> str:
        buyers = plural(self.buyers, "buyer")
        if self.market:
            return f"the given market's {self.market.supply.kind} supply, with its {buyers}"
        growing, least = self.fewest is not None, exact_text(self.grain)
        if growing and self.fewest != self.buyers:
            buyers = f"{self.fewest} to {buyers}"
        terms = f", in grains of {least}" * (self.grain != 1)
        terms += f", with a reserve of {exact_text(self.reserve)}" * bool(self.reserve)
        if self.rank is not None:
            floor = f"{least} <= " if growing and self.rank else ""
            return (
                f"every polymatroid of {buyers} with {floor}f(N) <= {exact_text(self.rank)}{terms}"
            )
        floor = f"{least} to " if growing and self._grains > 1 else ""
        return f"one pool of {floor}{units_text(self.units or 0)}, with {buyers}{terms}"

    def in_words(self, lies: bool) -> str:
        return f"{self.domain.in_words(lies)}, on {self.supplies_in_words()}"

    def document(self) -> dict[str, Any]:
        sizes = {"fewest_buyers": self.fewest, "rank": self.rank, "units": self.units}
        sizes["reserve"] = Fraction(self.reserve) or None
        sizes["grain"] = None if self.grain == 1 else Fraction(self.grain)
        sizes = {key: size for key, size in sizes.items() if size is not None}
        return {"buyers": self.buyers, **sizes, **self.domain.document()}
