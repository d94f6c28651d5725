import random
from collections import Counter
from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import workloads
from proofs_checks.model.kinds import function
from proofs_checks.model.market import indexed
from proofs_checks.model.shapes import flow
from tests import paper
from tests.helpers import amounts_of, literal_run, odd_markets, pool, statuses
from verified_clinch import AdSlots, Buyer, GuaranteeError, Market, Network, Page, example, run
from verified_clinch.auction import clock, pace
from verified_clinch.auction.ledgers.pool import PoolLedger
from verified_clinch.mechanisms.vcg import vcg
from verified_clinch.strategies import markets


def steps_of(result):
    place = indexed(result.market).positions
    return [
        (s.event, s.price, place.get(s.buyer), {place[name]: n for name, n in s.clinches.items()})
        for s in result.trace
    ]


def assert_like_the_paper(market, original=None):
    units, payments, steps = literal_run(original or market)
    result = run(market, every_step=True, replay=True)
    assert list(result.allocation.values()) == units
    assert list(result.payments.values()) == payments
    assert steps_of(result) == steps
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clock, "SKIP_FROM_DEMAND", 0)
        patch.setattr(clock.Clock, "_patience", lambda self: 1)
        skipping = run(market, replay=True)
    assert (skipping.allocation, skipping.payments) == (result.allocation, result.payments)
    assert [n for s in skipping.trace for n in s.drop_outs] == [
        n for s in result.trace for n in s.drop_outs
    ]


@settings(max_examples=200)
@given(odd_markets())
def test_the_engine_takes_the_papers_steps(market):
    assert_like_the_paper(market)


@given(odd_markets(kinds=["matching", "ad_slots", "network"]))
def test_so_it_does_through_the_flow_network(market):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flow, "_FEW_BUYERS", 0)
        assert_like_the_paper(Market(market.buyers, market.supply))


@given(odd_markets())
def test_so_it_does_through_submodular_minimisation(market):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(function, "FULLY_CHECKED_BUYERS", 0)
        as_function = Market(market.buyers, lambda names: paper._rank(market.supply, names))
    assert_like_the_paper(as_function, market)


@settings(max_examples=25)
@given(
    odd_markets(kinds=["matching", "ad_slots", "network"], min_buyers=7, max_buyers=14, max_units=9)
)
def test_larger_networks_agree_with_their_rank_function(market):
    as_function = (
        Market(market.buyers, Market([Buyer(b.id, 1) for b in market.buyers], market.supply).rank)
        if market.supply.kind != "network"
        else market
    )
    assert run(market, replay=True).payments == run(as_function, every_step=True).payments


@given(markets(budgets=False, limits=True))
def test_without_budgets_it_is_vcg(market):
    from proofs_checks.harness.users_function import UsersFunction

    ours, theirs = run(market), UsersFunction(vcg)(market)
    assert ours.social_welfare == sum(b.value * theirs.allocation[b.id] for b in market.buyers)
    for b in market.buyers:
        assert ours.utilities[b.id] == b.value * theirs.allocation[b.id] - theirs.payments[b.id]


@settings(max_examples=200)
@given(odd_markets(max_units=7))
def test_the_delivery_is_within_the_goods_slots_and_arcs(market):
    result, supply, used = run(market), market.supply, Counter()
    for name, parcels in result.delivery.items():
        assert sum(parcel["units"] for parcel in parcels) == result.allocation[name]
        for parcel in parcels:
            if "good" in parcel:
                assert parcel["good"] in supply.wants[name]
                used[parcel["good"]] += Fraction(parcel["units"], supply.stock[parcel["good"]])
            elif "route" in parcel:
                assert parcel["route"][0] == supply.source
                assert parcel["route"][-1] in supply.sinks[name]
                for link in pairwise(parcel["route"]):
                    used[link] += Fraction(
                        parcel["units"], sum(a[2] for a in supply.arcs if a[:2] == link)
                    )
            elif "slot" in parcel:
                page = next(page for page in supply.pages if page.id == parcel["page"])
                assert page.buyers is None or name in page.buyers
                assert parcel["units"] == parcel["share"] * page.slots[parcel["slot"] - 1] > 0
                used[page.id, parcel["slot"]] += parcel["share"]
                used[page.id, name] += parcel["share"]
    assert all(share <= 1 for share in used.values())


def test_goods_without_competition_are_free_and_reported():
    result = run(example("matching"))
    assert result.free_units == {"florist": 1}
    assert "florist (1)" in result.notes[0]


def test_a_zero_value_or_budget_leaves_at_price_zero():
    result = run(pool(2, (0, 5), (3, 0), (1, 1)))
    assert result.allocation == {"a": 0, "b": 0, "c": 2}
    assert result.revenue == 0
    assert run(pool(1, (0, 5), (3, 0))).allocation == {"a": 0, "b": 1}


def test_the_auction_runs_on_bids_and_utility_is_by_values():
    result = run(pool(1, (1, None, None, 5), 3))
    assert (result.allocation["a"], result.payments["a"], result.utilities["a"]) == (1, 3, -2)
    assert result.ok


def test_a_failed_audit_raises_even_if_the_claim_was_not_asked_for(monkeypatch):
    monkeypatch.setattr(PoolLedger, "_fell", lambda *_: {})
    with pytest.raises(GuaranteeError, match="all_goods_sold"):
        run(pool(1, 2, 3), claims=["feasibility"])


def test_a_claim_that_is_no_guarantee_is_a_verdict():
    result = run(pool(1, (10, 1), (2, 1)), claims="envy_freeness,incentive_compatibility")
    assert statuses(result) == {"envy_freeness": "violated", "incentive_compatibility": "holds"}


def test_the_opening_is_one_step_however_many_units_there_are():
    result = run(pool(10**20, (1, 10**22), (2, 10**22), (3, 10**22)), replay=True)
    assert result.allocation["c"] == 10**20
    assert len(result.trace) < 10


def test_capacities_beyond_32_bits_stay_exact():
    big = 2**62
    arcs = [("s", "u", big + 1), ("u", "x", big), ("u", "y", 5), ("y", "x", 2)]
    result = run(
        Market([Buyer("a", 3), Buyer("b", 2)], Network("s", arcs, {"a": ["x"], "b": ["y"]}))
    )
    assert result.allocation == {"a": big + 1, "b": 0}
    assert result.payments["a"] == 10
    assert sum(parcel["units"] for parcel in result.delivery["a"]) == big + 1


def test_prices_too_close_for_a_float_are_told_apart():
    tiny = Fraction(1, 10**400)
    assert run(pool(1, 1 + tiny, 1)).allocation == {"a": 1, "b": 0}
    assert run(pool(1, 2 * tiny, tiny)).payments["a"] == tiny


def test_slots_may_come_in_any_order():
    market = Market([Buyer("a", 9), Buyer("b", 4)], AdSlots([Page("p", [100, 0, 200])]))
    assert run(market).delivery["a"] == [{"page": "p", "slot": 3, "share": 1, "units": 200}]


def test_thirty_buyers_on_a_function():
    rng = random.Random(1)
    buyers = [Buyer(f"b{i}", rng.randint(1, 9), rng.randint(1, 20)) for i in range(30)]
    slots = AdSlots([Page("p", [9, 6, 4, 2, 1, 1])])
    ours = run(Market(buyers, lambda names: sum(slots.pages[0].slots[: len(names)])))
    assert ours.payments == run(Market(buyers, slots)).payments
    assert "spot-checked" in ours.notes[-1]


def test_the_benchmarks_baseline_is_the_same_auction():
    market = workloads.multi_unit(8, 30)
    units, payments, _ = paper.auction(
        *amounts_of(market), lambda s: 30 * bool(s), paper.pool_remnant
    )
    assert (units, payments) == (
        list(run(market).allocation.values()),
        list(run(market).payments.values()),
    )


@given(markets(), st.sampled_from(["0.01", "1", "0.25", "1/3"]))
def test_invoices_round_down(market, step):
    result = run(market)
    invoices = result.invoices(step)
    for name, paid in result.payments.items():
        assert paid - invoices.step < invoices.amounts[name] <= paid
        assert (invoices.amounts[name] / invoices.step).denominator == 1
    assert invoices.revenue_given_up == result.revenue - sum(invoices.amounts.values())
    assert invoices.max_gain_from_lying == Fraction(step)


def test_a_long_run_is_forecast_early(monkeypatch):
    class EnoughError(Exception):
        pass

    def watch(sold, total, seconds_left):
        if seconds_left:
            raise EnoughError(sold / total, seconds_left)

    ticks = iter(range(10**9))
    monkeypatch.setattr(pace.time, "monotonic", lambda: next(ticks) / 1000)
    with pytest.raises(EnoughError) as stop:
        run(pool(10**8, (90, 10**8), (80, 10**8 + 7)), progress=watch)
    done, seconds_left = stop.value.args
    assert done < 0.001
    assert seconds_left > 3600
