"""Kinds of fault that have been reported against real auction code, each beside its mended twin."""

import math
import random
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import pytest

from verified_clinch import Buyer, Market, MultiUnit, audit, prove
from verified_clinch.mechanisms.loading import loader_for

NET, STEP = Fraction(9, 10), Fraction(1, 10_000)


def ranked(bids):
    return sorted(range(len(bids)), key=lambda i: bids[i], reverse=True)


def award(bids, winners, price):
    units = [int(i in winners) for i in range(len(bids))]
    return units, [price * n for n in units]


def reserve_is_overlooked(faulty, bids, budgets, supply):
    first, second = ranked(bids)[:2]
    price = bids[second] if faulty else max(bids[second], supply.reserve)
    return award(bids, [first] * bool(bids[first] >= supply.reserve), price)


def fee_is_taken_twice(faulty, bids, budgets, supply):
    first = ranked(bids)[0]
    net = bids[first] * NET * (NET if faulty else 1)
    return award(bids, [first] * bool(net >= supply.reserve), bids[first])


def zeroed_bid_comes_back(faulty, bids, budgets, supply):
    floored = [bid if bid >= supply.reserve else 0 for bid in bids]
    used = [(new or old) if faulty else new for new, old in zip(floored, bids, strict=True)]
    first = ranked(used)[0]
    return award(bids, [first] * bool(used[first] > 0), used[first])


def loser_sets_the_price(faulty, bids, budgets, supply):
    order = ranked(bids)
    return award(bids, order[:2], bids[order[2 if faulty else 1]])


def midpoint_is_forgotten(faulty, bids, budgets, supply):
    order = ranked(bids)
    last, next_ = bids[order[1]], bids[order[2]]
    return award(bids, order[:2], last if faulty else (last + next_) / 2)


def tie_goes_to_the_latest(faulty, bids, budgets, supply):
    best = [i for i, bid in enumerate(bids) if bid == max(bids)]
    return award(bids, [best[-1 if faulty else 0]], max(bids))


def tie_is_not_drawn(faulty, bids, budgets, supply):
    best = [i for i, bid in enumerate(bids) if bid == max(bids)]
    return award(bids, [best[0] if faulty else random.choice(best)], max(bids))


def step_passes_the_bid(faulty, bids, budgets, supply):
    first, second = ranked(bids)[:2]
    price = bids[second] + STEP
    return award(bids, [first], price if faulty else min(price, bids[first]))


def shares_are_rounded_up(faulty, bids, budgets, supply):
    best = [i for i, bid in enumerate(bids) if bid == max(bids)]
    share = (math.ceil if faulty else math.floor)(Fraction(supply.rank(best), len(best)))
    units = [share * (i in best) for i in range(len(bids))]
    return units, [max(bids) * n for n in units]


def after_the_fee(bids, budgets, supply):
    first = bids.index(max(bids))
    return award(bids, [first] * bool(9 * bids[first] >= 10 * supply.reserve), bids[first])


def at_the_midpoint(bids, budgets, supply):
    low, middle, _ = sorted(bids)
    return award(bids, ranked(bids)[:2], low + (middle - low) / 2)


def by_lot(bids, budgets, supply):
    order = list(range(len(bids)))
    random.shuffle(order)
    return award(bids, [max(order, key=lambda i: bids[i])], max(bids))


class Fault(NamedTuple):
    code: Callable
    bids: list
    claim: str
    rule: object = None
    supply: MultiUnit = MultiUnit(1)
    limit: int | None = None

    @property
    def market(self):
        buyers = [Buyer(f"b{k}", bid, limit=self.limit) for k, bid in enumerate(self.bids)]
        return Market(buyers, self.supply)

    def audited(self, faulty, **options):
        outcome = loader_for(partial(self.code, faulty), True)()(self.market)
        result = audit(self.market, outcome, claims=self.claim, follows=self.rule, **options)
        return result.checks[self.claim].status

    def proved(self, faulty, **options):
        options |= {"claims": self.claim, "follows": self.rule, "budgets": False}
        result = prove(partial(self.code, faulty), market=self.market, **options)
        return result.checks[self.claim].status


LATEST = Fault(tie_goes_to_the_latest, [5, 5], "follows", "first_price")
LOT = Fault(tie_is_not_drawn, [5, 5], "follows", by_lot)
FAULTS = [
    Fault(reserve_is_overlooked, [9, 2], "reserve_price", None, MultiUnit(1, reserve=7)),
    Fault(fee_is_taken_twice, ["4.5"], "follows", after_the_fee, MultiUnit(1, reserve=4)),
    Fault(zeroed_bid_comes_back, [3], "reserve_price", None, MultiUnit(1, reserve=4)),
    Fault(loser_sets_the_price, [9, 6, 2], "follows", "uniform_price", MultiUnit(2), 1),
    Fault(midpoint_is_forgotten, [9, 6, 2], "follows", at_the_midpoint, MultiUnit(2), 1),
    LATEST,
    Fault(step_passes_the_bid, [5, 5], "individual_rationality"),
    Fault(shares_are_rounded_up, [5, 5], "feasibility", None, MultiUnit(3)),
]


def name(fault):
    return fault.code.__name__


@pytest.mark.parametrize("fault", FAULTS, ids=name)
def test_an_audit_catches_the_fault_and_passes_its_twin(fault):
    assert (fault.audited(True), fault.audited(False)) == ("violated", "holds")


@pytest.mark.parametrize("fault", [*FAULTS, LOT], ids=name)
def test_the_fault_is_refuted_and_its_twin_is_proved(fault):
    assert (fault.proved(True), fault.proved(False)) == ("violated", "proved")


def test_any_ties_forgives_a_tie_that_goes_to_the_latest():
    assert LATEST.audited(True, any_ties=True) == "holds"
    assert LATEST.proved(True, any_ties=True) == "proved"


def test_one_outcome_cannot_show_that_a_tie_was_not_drawn():
    assert {LOT.audited(faulty) for faulty in [True, False] * 8} == {"holds"}


def test_second_price_with_a_reserve_keeps_every_default_claim():
    mended = FAULTS[0]
    assert prove(partial(mended.code, False), market=mended.market, budgets=False).ok
