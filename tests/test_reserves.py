"""Reserve prices and grains, against a market in which the seller is written out as buyers."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs_checks.checks import CLAIMS, judge
from proofs_checks.checks.case import case_of
from proofs_checks.model.kinds import function
from proofs_checks.model.shapes import flow
from proofs_checks.model.supply_view import SupplyView
from tests import paper
from tests.helpers import odd_markets, outcome, pool, statuses, violated
from verified_clinch import (
    AdSlots,
    Buyer,
    InputError,
    Market,
    Matching,
    MultiUnit,
    Network,
    Page,
    Table,
    audit,
    run,
)
from verified_clinch.mechanisms import BUILT_IN

GRAINS = st.sampled_from([1, 1, Fraction(1, 10), Fraction(2, 3), 5])


def sales(**options):
    options = {"max_buyers": 3, "max_units": 2} | options
    return GRAINS.flatmap(lambda grain: odd_markets(reserves=True, grain=grain, **options))


def with_reserve(market, reserve):
    return Market(market.buyers, market.supply, reserve=reserve)


def played(name, market):
    mechanism = getattr(import_module(f"verified_clinch.mechanisms.{name}"), name)
    budgets = [math.inf if b.budget is None else b.budget for b in market.buyers]
    return outcome(*mechanism([b.bid for b in market.buyers], budgets, SupplyView(market))[:2])


def reserve_of(market, parcel):
    goods = paper.goods_of(market)
    return (
        market.supply.reserve if goods is None else goods[parcel.get("good") or parcel["page"]][0]
    )


@settings(max_examples=60)
@given(sales())
def test_a_run_is_the_papers_with_the_seller_listed_first(market):
    bids, budgets, f, k = paper.with_sellers(market)
    grains, payments, _ = paper.auction(bids, budgets, f)
    result = run(market, replay=True)
    assert list(result.allocation.values()) == [n * market.supply.grain for n in grains[k:]]
    assert list(result.payments.values()) == payments[k:]
    assert result.unsold == market.rank(result.allocation) - sum(result.allocation.values())
    for name, parcels in result.delivery.items():
        assert sum(parcel["units"] for parcel in parcels) == result.allocation[name]
        assert sum(reserve_of(market, p) * p["units"] for p in parcels) <= result.payments[name]
    assert audit(market, result.outcome, claims="clinching_outcome,reserve_price").ok


@settings(max_examples=25)
@given(sales())
def test_so_it_is_by_flows_and_by_minimisation(market):
    expected = run(market).outcome
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flow, "_FEW_BUYERS", 0)
        patch.setattr(function, "FULLY_CHECKED_BUYERS", 0)
        assert run(Market(market.buyers, market.supply)).outcome == expected
        if paper.goods_of(market) is None:
            terms = {"reserve": market.supply.reserve, "grain": market.supply.grain}
            as_function = Market(market.buyers, lambda s: paper._rank(market.supply, s), **terms)
            assert run(as_function).outcome == expected


@settings(max_examples=100)
@given(sales(), st.data())
def test_each_claim_counts_what_is_kept_at_its_reserve(market, data):
    v, b, f, k = paper.with_sellers(market)
    every, grain = paper.allocations(f, len(v)), market.supply.grain
    x = data.draw(st.sampled_from(sorted({y[k:] for y in every})))
    marks = [[0, *(n * value for value in v)] for n in x]
    p = [paper.capped(data.draw(st.sampled_from(m)), B) for m, B in zip(marks, b[k:], strict=True)]
    y = max((y for y in every if y[k:] == x), key=lambda y: paper.liquid_welfare(v, b, y))
    q = [v[j] * y[j] for j in range(k)] + p
    reached = paper.liquid_welfare(v, b, y)
    optimum = max(paper.liquid_welfare(v, b, z) for z in every)
    pairs = paper.trading_pairs(f, v, b, y, q)
    truth = {
        "feasibility": True,
        "all_goods_sold": sum(y) == max(map(sum, every)) and not any(j < k <= i for i, j in pairs),
        "pareto_optimality": not paper.dominated(f, v, b, y, q),
        "no_trading_pair": not pairs,
        "liquid_welfare": 2 * reached >= optimum,
        "social_welfare": sum(a * n for a, n in zip(v, y, strict=True)) >= optimum,
        "revenue": reached >= sum(q) >= optimum - reached,
    }
    result = audit(market, outcome([n * grain for n in x], p), claims=list(truth))
    assert {name: status == "holds" for name, status in statuses(result).items()} == truth
    assert "undecided" not in statuses(result).values()
    for verdict in result.checks.values():
        assert len((verdict.witness or {}).get("allocation", x)) == len(x)


@settings(max_examples=60)
@given(st.data())
def test_reserve_price_holds_just_if_some_delivery_is_paid_for(data):
    goods, ids = ["g", "h", "k", "l"], ["a", "b", "c"]
    reserves = {good: data.draw(st.integers(0, 4)) for good in goods}
    owners = [data.draw(st.sampled_from([*ids, None])) for _ in goods]
    wants = {
        name: [
            g for g, o in zip(goods, owners, strict=True) if o == name or data.draw(st.booleans())
        ]
        for name in ids
    }
    supply = Matching(dict.fromkeys(goods, 1), wants, reserve=reserves)
    paid = {name: data.draw(st.integers(0, 4)) + 2 * owners.count(name) for name in ids}
    suits = any(
        Counter(others) == Counter(owners)
        and all(o is None or g in wants[o] for g, o in zip(goods, others, strict=True))
        and all(
            sum(reserves[g] for g, o in zip(goods, others, strict=True) if o == name) <= paid[name]
            for name in ids
        )
        for others in product([*ids, None], repeat=len(goods))
    )
    stated = outcome([owners.count(name) for name in ids], list(paid.values()))
    result = audit(Market([Buyer(name, 9) for name in ids], supply), stated, claims="reserve_price")
    assert statuses(result) == {"reserve_price": "holds" if suits else "violated"}


TWO_GOODS = Market(
    [Buyer("a", 9), Buyer("b", 9)],
    Matching({"g": 1, "h": 1}, {"a": ["g", "h"], "b": ["g", "h"]}, reserve={"g": 1, "h": 5}),
)


def test_two_buyers_cannot_both_have_the_cheap_good(monkeypatch):
    def verdict(*payments):
        stated = outcome([1, 1], payments)
        return audit(TWO_GOODS, stated, claims="reserve_price").checks["reserve_price"]

    assert verdict(5, 1).status == "holds"
    assert verdict(4, 4).witness == {"buyer": "a", "all": ["a", "b"]}
    assert verdict(5, "0.5").witness == {"buyer": "b", "payment": 0.5, "reserve": 1, "all": ["b"]}
    monkeypatch.setattr("z3.Solver.check", lambda *_: "unknown")
    assert verdict(4, 4).status == "undecided"


def test_a_sale_under_the_reserve_names_everyone():
    market = with_reserve(pool(3, 5, 5, 5), 2)
    verdict = audit(market, outcome([1, 1, 1], [2, 1, 0]), claims="reserve_price").checks
    assert verdict["reserve_price"].message == "b pays 1 for 1 unit, under a reserve of 2 in all"
    assert verdict["reserve_price"].witness["all"] == ["b", "c"]
    assert audit(market, outcome([1, 1, 1], [2, 1, 1]), claims="reserve_price", tolerance=1).ok


def test_a_unit_may_be_kept_from_a_low_bid_but_not_from_a_high_one():
    nothing = outcome([0, 0], [0, 0])
    assert audit(with_reserve(pool(1, 2, (9, 1)), 2), nothing).ok
    assert {"all_goods_sold", "pareto_optimality", "no_trading_pair"} <= violated(
        audit(with_reserve(pool(1, 3, 1), 2), nothing)
    )
    undersold = audit(with_reserve(pool(1, 1), 2), outcome([1], [1]))
    assert undersold.checks["pareto_optimality"].witness["allocation"] == {"a": 0}


@pytest.mark.parametrize("name", BUILT_IN)
@settings(max_examples=25)
@given(sales())
def test_the_built_in_mechanisms_honour_reserves_and_grains(name, market):
    claims = {claim: CLAIMS[claim] for claim in ("feasibility", "reserve_price")}
    verdicts = judge(case_of(market, played(name, market)), claims)
    assert {verdict.status for verdict in verdicts.values()} == {"holds"}


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_bid_of_just_the_reserve_wins(name):
    won = played(name, with_reserve(pool(1, 1, 2), 2))
    assert (won.allocation, won.payments) == ({"a": 0, "b": 1}, {"a": 0, "b": 2})


@settings(max_examples=50)
@given(sales(budgets=False, max_buyers=4, max_units=4))
def test_without_budgets_the_auction_pays_as_vcg_does(market):
    market = Market([replace(buyer, budget=None) for buyer in market.buyers], market.supply)
    second = played("vcg", market)
    assert audit(market, second).ok
    assert run(market).utilities == {
        b.id: b.value * second.allocation[b.id] - second.payments[b.id] for b in market.buyers
    }


def test_a_mechanism_sees_the_terms_in_the_users_unit():
    plain = SupplyView(pool(2, 1))
    assert (plain.reserve, plain.grain, plain.rank([0])) == (0, 1, 2)
    view = SupplyView(Market([Buyer("a", 1)], MultiUnit("2.5", reserve="0.5", grain="0.1")))
    assert (view.reserve, view.grain, view.rank([0])) == (0.5, Fraction(1, 10), 2.5)
    assert SupplyView(TWO_GOODS).reserve == {"g": 1, "h": 5}


def test_a_buyer_may_have_the_sellers_name():
    result = run(
        Market([Buyer("the seller", 3), Buyer("b", 1)], MultiUnit(1, reserve=2)), replay=True
    )
    assert result.payments == {"the seller": 2, "b": 0}


def test_quantities_are_shown_in_the_users_unit():
    buyers = [Buyer("a", 5, limit="0.3"), Buyer("b", 4, budget=3)]
    result = run(
        Market(buyers, Matching({"wind": "2.5"}, {"a": ["wind"], "b": ["wind"]}, grain=0.1)),
        reserve=2,
    )
    document = result.to_json()
    assert (document["allocation"], document["unsold"]) == ({"a": "0.3", "b": "1.5"}, "0.7")
    assert document["delivery"]["a"] == [{"good": "wind", "units": "0.3"}]
    assert "2.5 units, matching supply, reserve 2, grain 0.1" in str(result)
    assert "0.3 wind" in str(result)
    assert "The seller keeps 0.7 units" in result.to_html()
    assert violated(audit(result.market, outcome(["0.25", 0], [1, 0]))) == {"feasibility"}


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: MultiUnit(1, reserve=-1), "the reserve is negative"),
        (lambda: MultiUnit(1, reserve={"g": 1}), "must be one number"),
        (lambda: MultiUnit(1, grain=0), "the grain must be above 0"),
        (
            lambda: MultiUnit("2.55", grain="0.1"),
            "units is 2.55, which is no multiple of the grain",
        ),
        (lambda: MultiUnit(1, grain="1e-40"), r"beyond the limit of 10\^30 grains"),
        (lambda: Matching({"g": 7}, {}, grain=5), "stock of 'g' is 7, which is no multiple"),
        (lambda: Matching({"g": 1}, {}, reserve={"h": 1}), "reserve: unknown good 'h'"),
        (lambda: Matching({"g": 1}, {}, reserve={"g": "x"}), "the reserve of 'g'"),
        (lambda: AdSlots([Page("p", [1.5])]), "page 'p': a slot is not a whole number"),
        (lambda: Page("p", [1], reserve=-1), "page 'p': the reserve is negative"),
        (lambda: Network("s", [("s", "t", 0.25)], {}, grain=0.5), "capacity from 's' to 't' is"),
        (lambda: Table({("a",): 0.25}, grain=0.5), "the rank of {a} is 0.25"),
        (lambda: Market([Buyer("a", 1)], lambda s: len(s) / 4, grain=0.5), r"f\({a}\) is 0.25"),
        (lambda: Market([Buyer("a", 1, limit=0.25)], MultiUnit(1), grain=0.5), "'a': limit is"),
    ],
)
def test_bad_terms_are_named(build, words):
    with pytest.raises(InputError, match=words):
        build()
