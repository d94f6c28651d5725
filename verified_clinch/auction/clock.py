"""Algorithms 1 and 2 of the paper. The same code runs on numbers and, in proofs, on symbols."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from fractions import Fraction
from typing import Self

from proofs_checks.model.money import Amount
from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.model.trace import Event, Step
from verified_clinch.auction.agenda import Agenda, Money, Update
from verified_clinch.auction.ledgers import ledger_for
from verified_clinch.auction.scout import steps_ahead
from verified_clinch.auction.size import Outlook, SizeGuard
from verified_clinch.auction.skip import Standing, longest_quiet_rise

# Shorter auctions are told in full: looking for a skip would cost more than their steps.
SKIP_FROM_DEMAND = 64
SCOUT_FROM_UNITS = 2_000_000
_TOO_LARGE = (
    "exact prices take a step for every few units, and grow longer with each. "
    "Run it on a grid of prices, as with --tick 0.01"
)


class Clock:
    """The state of an auction. A budget of None is no budget."""

    def __init__(
        self,
        ids: Sequence[str],
        budgets: Sequence[Amount | None],
        supply: Polymatroid,
        agenda: Agenda,
    ) -> None:
        self.ids, self.supply = ids, supply
        self.bids = [update.price for update in agenda.by_value.values()]
        self.agenda = agenda
        self.budgets = [None if budget is None else agenda.amount(budget) for budget in budgets]
        self.price = agenda.amount(0)
        self.units = [0] * len(ids)
        self.paid = [self.price] * len(ids)
        self.left = list(self.budgets)
        self.demand = [supply.rank([i]) + 1 for i in range(len(ids))]
        self.ledger = ledger_for(supply, self.demand)
        self.trace: list[Step] = []
        # Beyond the paper: what nobody else can take is clinched for free before the clock starts.
        self._clinch("start", self.ledger.start())
        for buyer in range(len(ids)):
            self._reschedule(buyer, later=True)

    def run(self, skips: bool = True, watch: Callable[[Self], None] | None = None) -> None:
        """Raise the price until nobody is active. `watch` is called after each step."""
        patience = 0 if sum(self.demand) >= SKIP_FROM_DEMAND else SKIP_FROM_DEMAND
        guard = SizeGuard(self._outlook, not skips, _TOO_LARGE, self._scout)
        # The guard's looks pass over all buyers, so they wait for a trace as large as the market.
        unguarded = 4 * len(self.ids)
        while self.agenda.by_value:
            if skips and patience <= 0:
                self.skip()
                patience = self._patience()
            elif update := self.agenda.first():
                self.step(update)
                patience = self._patience() if self.trace[-1].clinches else patience - 1
                if (unguarded := unguarded - 1 - len(self.trace[-1].clinches)) < 0:
                    guard(self.trace)
            if watch:
                watch(self)
        self.agenda.close()

    def step(self, update: Update) -> None:
        """Lines 5 and 6, or 9 and 10: one buyer lowers her demand, and the others clinch."""
        buyer, self.price = update.buyer, update.price
        self.demand[buyer] = self.demand[buyer] - 1 if update.by_budget else 0
        clinches = self.ledger.lower(buyer, self.units[buyer] + self.demand[buyer])
        if clinches:
            self.agenda.mattered(update)
        else:
            self.agenda.passed(buyer, self.left[buyer], self.demand[buyer])
        self._clinch("budget" if update.by_budget else "value", clinches, buyer)
        self._reschedule(buyer)
        for winner in clinches:
            self._reschedule(winner, later=True)

    def skip(self) -> None:
        """Make, all at once, the coming updates that let nobody clinch."""
        standings = self._standings()
        price, demands = longest_quiet_rise(standings, self.ledger)
        if not demands:
            return
        self.price = self.agenda.amount(price)
        self.agenda.unsort()
        leaving = sorted((i for i in demands if not demands[i]), key=lambda i: standings[i].exit(i))
        for buyer in (*leaving, *(i for i in demands if demands[i])):
            self.demand[buyer] = demands[buyer]
            self.agenda.passed(buyer, self.left[buyer], demands[buyer])
            self._reschedule(buyer)
        names = [self.ids[i] for i in leaving]
        self.trace.append(Step("skip", self.agenda.recorded(self.price), drop_outs=names))

    @property
    def payments(self) -> list[Amount]:
        return [self.agenda.settled(paid) for paid in self.paid]

    @property
    def price_bits(self) -> int:
        return self._bits(self.price)

    def copy(self) -> Self:
        twin = copy(self)
        twin.agenda, twin.ledger, twin.trace = self.agenda.copy(), self.ledger.copy(), []
        twin.units, twin.demand = list(self.units), list(self.demand)
        twin.paid, twin.left = list(self.paid), list(self.left)
        return twin

    def _clinch(self, event: Event, clinches: Mapping[int, int], buyer: int | None = None) -> None:
        """Algorithm 2. The amounts do not depend on the order of the buyers (Lemma 3.1)."""
        gone = [] if buyer is None or self.demand[buyer] else [self.ids[buyer]]
        named = {}
        for i in sorted(clinches):
            named[self.ids[i]] = amount = clinches[i]
            self.units[i] += amount
            self.demand[i] -= amount
            self.paid[i] += self.price * amount
            if (budget := self.budgets[i]) is not None:
                self.left[i] = budget - self.paid[i]
            if not self.demand[i]:
                gone.append(self.ids[i])
        name, demand = (None, None) if buyer is None else (self.ids[buyer], self.demand[buyer])
        self.trace.append(Step(event, self.agenda.recorded(self.price), name, demand, named, gone))

    def _reschedule(self, buyer: int, later: bool = False) -> None:
        if not self.demand[buyer]:
            self.agenda.cancel(buyer)
        elif (left := self.left[buyer]) is not None:
            (self.agenda.postpone if later else self.agenda.schedule)(
                buyer, left, self.demand[buyer]
            )

    def _standings(self) -> dict[int, Standing]:
        rational = self.agenda.rational
        return {
            i: Standing(
                rational(update.price),
                None if (left := self.left[i]) is None else rational(left),
                self.units[i],
                self.demand[i],
            )
            for i, update in self.agenda.by_value.items()
        }

    def _scout(self) -> int:
        if self.supply.total < SCOUT_FROM_UNITS:
            return 0
        rational = self.agenda.rational
        budgets = [None if budget is None else rational(budget) for budget in self.budgets]
        return steps_ahead([*map(rational, self.bids)], budgets, self.supply, rational(self.price))

    def _bits(self, amount: Money) -> int:
        return self.agenda.rational(amount).denominator.bit_length()

    def _outlook(self) -> Outlook:
        standings = self._standings()
        next_bid = min((standing.bid for standing in standings.values()), default=Fraction(0))
        return Outlook(
            self.price_bits,
            max(map(self._bits, self.paid)),
            {self.ids[i]: standing.demand for i, standing in standings.items()},
            sum(s.demand - s.demand_at(next_bid) for s in standings.values()) if next_bid else 0,
        )

    def _patience(self) -> int:
        """How many steps without a clinch cost about as much as looking for a skip."""
        return 1000 + 30 * len(self.agenda.by_value)
