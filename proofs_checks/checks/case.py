"""A market and an outcome, laid out for the checks."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

from gmpy2 import mpq

from proofs_checks.checks.delivery import Shortfall, shortfall
from proofs_checks.checks.optimality import is_liquid_optimum
from proofs_checks.checks.optimum import liquid_optimum
from proofs_checks.model.errors import located, unknown
from proofs_checks.model.grid import rounded_down
from proofs_checks.model.market import Market, indexed, sale_of
from proofs_checks.model.money import Amount, Exact, Truth, lesser, number_of
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.model.quantities import grains_in, plainest, units_in
from proofs_checks.model.sale import Sale, kept
from proofs_checks.model.shapes.exchanges import Exchanges
from proofs_checks.model.supply import Stall
from proofs_checks.model.trace import Step, rescaled

_T = TypeVar("_T")


@dataclass
class Case:
    """Bidders are positions: first the `sellers` of `model/sale.py`, then the buyers.

    `values` are the bids, and a budget of None is no budget. A seller has the units that are
    kept, and is counted as paying their reserve. Only `supply` and `stalls` count in grains.
    """

    ids: Sequence[str]
    supply: Polymatroid
    values: Sequence[Amount]
    budgets: Sequence[Amount | None]
    units: Sequence[Exact]
    payments: Sequence[Amount]
    trace: Sequence[Step] | None
    tolerance: Exact
    _: KW_ONLY
    sellers: int = 0
    stalls: Sequence[Stall] = ()
    grain: Exact = 1
    tick: Exact | None = None
    money_scale: Exact = 1  # of payments and the tolerance, against prices

    def breach(self, condition: Truth) -> bool:
        """Whether a condition that breaks the claim is met.

        Checks put every comparison of money through here, joined with `&` and `|`. That lets the
        prover collect the conditions as formulas, and so prove the very check that audits numbers.
        """
        return bool(condition)

    @property
    def buyers(self) -> range:
        return range(self.sellers, len(self.ids))

    @property
    def numbers(self) -> tuple[list[Fraction], list[Fraction | None]]:
        """The values and budgets, for a check that works on numbers only."""
        budgets = [None if budget is None else number_of(budget) for budget in self.budgets]
        return [*map(number_of, self.values)], budgets

    @cached_property
    def grains(self) -> list[int]:
        """The units as the supply counts them, where they are feasible."""
        return [grains_in(units, self.grain) for units in self.units]

    @cached_property
    def most_alone(self) -> list[Exact]:
        """f({i}) for each bidder, her limit included."""
        return [units_in(self.supply.rank([i]), self.grain) for i in range(len(self.ids))]

    @cached_property
    def exchanges(self) -> Exchanges:
        return self.supply.exchanges(self.grains)

    @cached_property
    def rivals(self) -> Sequence[tuple[Sequence[Exact], Amount]]:
        """Allocations with their liquid welfare, among which is the greatest."""
        values, budgets = self.numbers
        if self.grain != 1:
            values = [value * self.grain for value in values]
        optimum = liquid_optimum(self.supply, values, budgets)
        if not is_liquid_optimum(self.supply, values, budgets, optimum):
            raise ArithmeticError("the allocation that was found is not an optimum")
        return [self.rival(optimum)]

    def rival(self, grains: Sequence[int]) -> tuple[Sequence[Exact], Amount]:
        units = grains if self.grain == 1 else [units_in(n, self.grain) for n in grains]
        return units, self.liquid_welfare_of(units)

    def short_of_reserves(self) -> Shortfall:
        """Where goods have their own reserves: whether some delivery suits all the payments."""
        means = [(number_of(paid) + self.tolerance) / self.grain for paid in self.payments]
        trace = rescaled(self.trace or (), 1 / Fraction(self.grain))
        return shortfall(self.stalls, self.ids, self.sellers, self.grains, means, trace)

    @cached_property
    def liquid_welfare(self) -> Amount:
        return self.liquid_welfare_of(self.units)

    @property
    def social_welfare(self) -> Amount:
        return sum(value * units for value, units in zip(self.values, self.units, strict=True))

    @property
    def grid_loss(self) -> Exact:
        """A tick for each unit: what the grid may take off the paper's bounds."""
        return (self.tick or 0) * self.supply.total * self.grain

    def liquid_welfare_of(self, units: Sequence[Exact]) -> Amount:
        return sum((self.capped(i, self.values[i] * n) for i, n in enumerate(units) if n), mpq(0))

    def capped(self, buyer: int, amount: Amount) -> Amount:
        """`amount`, or the buyer's budget if that is less."""
        budget = self.budgets[buyer]
        return amount if budget is None else lesser(amount, budget)

    def by_id(self, amounts: Sequence[_T]) -> dict[str, _T]:
        """The buyers' among the amounts of all bidders."""
        return dict(zip(self.ids[self.sellers :], amounts[self.sellers :], strict=True))

    def in_grains(self) -> "Case":
        """The same case with a grain for a unit. Prices stay, so sums of money grow."""
        if self.grain == 1:
            return self
        scale = 1 / Fraction(self.grain)
        return replace(
            self,
            budgets=[None if budget is None else budget * scale for budget in self.budgets],
            units=[plainest(units * scale) for units in self.units],
            payments=[payment * scale for payment in self.payments],
            trace=self.trace and rescaled(self.trace, scale),
            tolerance=self.tolerance * scale,
            grain=1,
            money_scale=scale,
        )


def case_on(
    market: Market,
    values: Sequence[Amount],
    budgets: Sequence[Amount | None],
    units: Sequence[Exact],
    payments: Sequence[Amount],
    trace: Sequence[Step] | None = None,
    tick: Exact | None = None,
    tolerance: Exact = 0,
) -> Case:
    """The case of the market's supply and these amounts, which are the buyers' alone."""
    sale = sale_of(market)
    if sale.sellers:
        reserves = [*map(number_of, sale.reserves)]
        left = _kept(sale, units, trace)
        values, budgets = [*reserves, *values], [*[None] * sale.sellers, *budgets]
        payments = [*(price * n for price, n in zip(reserves, left, strict=True)), *payments]
        units = [*left, *units]
    return Case(
        *(sale.ids, sale.supply, values, budgets, units, payments, trace, tolerance),
        sellers=sale.sellers,
        stalls=sale.stalls,
        grain=sale.grain,
        tick=tick,
    )


def _kept(sale: Sale, units: Sequence[Exact], trace: Sequence[Step] | None) -> list[Exact]:
    """An outcome does not say which goods are left, so they are taken to be the dearest.

    Among equals, the seller who stayed in longest chooses first, as she does in the auction.
    """
    order = list(range(sale.sellers))
    if len(order) > 1:
        gone = (name for step in trace or () for name in step.drop_outs)
        turn = {name: k for k, name in enumerate(gone)}
        order.sort(key=lambda k: (sale.reserves[k], turn.get(sale.ids[k], 0), k), reverse=True)
    grains = [max(grains_in(amount, sale.grain), 0) for amount in units]
    return [units_in(amount, sale.grain) for amount in kept(sale, grains, order)]


def case_of(
    market: Market, outcome: Outcome, tolerance: Exact = 0, tick: Exact | None = None
) -> Case:
    """Lay out an outcome in GMP's rationals, which are ten times as quick as `Fraction`.

    A `tick` rounds the bids down. One that the outcome states does not, as it is the audited
    party's word.
    """
    positions = indexed(market).positions
    require_known_buyers(market, outcome)
    bids = [mpq(buyer.bid) for buyer in market.buyers]
    return case_on(
        market,
        [rounded_down(bid, mpq(tick)) for bid in bids] if tick else bids,
        [None if buyer.budget is None else mpq(buyer.budget) for buyer in market.buyers],
        [outcome.allocation.get(name, 0) for name in positions],
        [mpq(outcome.payments.get(name, 0)) for name in positions],
        outcome.trace,
        tick or outcome.tick,
        mpq(tolerance),
    )


def require_known_buyers(market: Market, outcome: Outcome) -> None:
    buyers = indexed(market).positions
    _require_among(buyers, outcome.allocation, "allocation")
    _require_among(buyers, outcome.payments, "payments")
    if outcome.trace:
        bidders = dict.fromkeys(sale_of(market).ids)
        for step in outcome.trace:
            if not step.clinches.keys() <= bidders.keys():
                _require_among(bidders, step.clinches, "trace")
            if step.buyer is not None or step.drop_outs:
                moving = [] if step.buyer is None else [step.buyer]
                _require_among(bidders, [*moving, *step.drop_outs], "trace")


def _require_among(known: Collection[str], names: Iterable[str], place: str) -> None:
    for name in names:
        if name not in known:
            with located(place):
                raise unknown("buyer", name, known)
