"""The unknowns of a walk on one supply: everyone's amounts, or one buyer's reports, or none."""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction

from proofs_checks.harness.mechanism import Amounts
from proofs_checks.model.market import Market, sale_of, with_amounts
from proofs_checks.model.money import Amount, fraction
from proofs_checks.proof.domain import Domain
from proofs_checks.symbolic.linear import ONE, Point, added, all_of, any_of, inequality, scaled
from proofs_checks.symbolic.recorder import Bounds, Recorder
from proofs_checks.symbolic.symbols import symbol

_HUGE = 10**6


class Space:
    """The bids at `values` and the budgets at `budgets` are unknown. The rest is the market's."""

    def __init__(
        self,
        domain: Domain,
        market: Market,
        values: Collection[int],
        budgets: Collection[int],
        listing: Sequence[int] | None = None,
    ) -> None:
        """`listing` has the number in each buyer's unknowns, if that is not her position."""
        self.domain, self.market = domain, market
        numbers = listing or range(len(market.buyers))
        self._values = {i: f"value{numbers[i]}" for i in values}
        self._budgets = {i: f"budget{numbers[i]}" for i in budgets}
        self.names = [*self._values.values(), *self._budgets.values()]
        supply = sale_of(market).supply
        units = supply.size * (supply.total + 1) + 8
        self.long_path = 10 * supply.size * units  # in comparisons; few paths that end are longer
        whole = units if domain.most is None else max(units, Bounds().whole)
        self.bounds = Bounds(whole, max(Bounds().comparisons, 10 * self.long_path))

    @classmethod
    def of_everyone(
        cls, domain: Domain, template: Market, listing: Sequence[int] | None = None
    ) -> "Space":
        buyers = range(len(template.buyers))
        return cls(domain, template, buyers, buyers if domain.budgets else (), listing)

    def formula(self, lying: Collection[str] = ()) -> str:
        """That each unknown is in its range, which is that of a lie for those in `lying`."""
        values = (self.domain.value_formula(x, x in lying) for x in self._values.values())
        budgets = (self.domain.budget_formula(x, x in lying) for x in self._budgets.values())
        return all_of([*values, *budgets])

    def reports_of(self, buyer: int, budget_too: bool) -> list[str]:
        budget = [self._budgets[buyer]] if budget_too and buyer in self._budgets else []
        return [self._values[buyer], *budget]

    def with_one_liar(self, budget_too: bool) -> str:
        return any_of(self.formula(self.reports_of(i, budget_too)) for i in self._values)

    def only_a_lie_reaches(self, point: Point) -> bool:
        values = (self.domain.has_value(fraction(point[x])) for x in self._values.values())
        budgets = (self.domain.has_budget(fraction(point[x])) for x in self._budgets.values())
        return not (all(values) and all(budgets))

    def amounts(self, recorder: Recorder) -> tuple[Amounts, Amounts]:
        bids: list[Amount] = [buyer.bid for buyer in self.market.buyers]
        budgets: list[Amount | None] = [buyer.budget for buyer in self.market.buyers]
        for i, name in self._values.items():
            bids[i] = symbol(name, recorder)
        for i, name in self._budgets.items():
            budgets[i] = (
                _pinned(name, recorder) if self.domain.listed_budgets else symbol(name, recorder)
            )
        return bids, budgets

    def market_at(self, point: Point) -> Market:
        buyers = list(enumerate(self.market.buyers))
        bids = [fraction(point[self._values[i]]) if i in self._values else b.bid for i, b in buyers]
        budgets = [
            fraction(point[self._budgets[i]]) if i in self._budgets else b.budget for i, b in buyers
        ]
        return with_amounts(self.market, bids, budgets)

    def extremes(self, point: Point) -> Iterator[Point]:
        """The point with all its amounts, or one, made huge or tiny."""
        moves = [
            (self.names, _HUGE),
            *(([x], f) for x in self.names for f in (_HUGE, Fraction(1, _HUGE))),
        ]
        for names, factor in moves:
            yield {**point, **{x: self._nearest(x, fraction(point[x]) * factor) for x in names}}

    def _nearest(self, name: str, amount: Fraction) -> Fraction:
        nearest = (
            self.domain.nearest_value if name.startswith("value") else self.domain.nearest_budget
        )
        return nearest(amount)


def _pinned(name: str, recorder: Recorder) -> Fraction:
    """As a constant, so that a product with it is linear. The path holds for this amount only."""
    gap = added({ONE: Fraction(0), name: Fraction(1)}, {ONE: recorder.point[name]}, -1)
    for side in gap, scaled(gap, -1):
        recorder.record(inequality(side, strict=False))
    return fraction(recorder.point[name])
