"""The auction on a grid of prices."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs_checks.checks import CLAIMS, judge
from proofs_checks.checks.case import case_of
from proofs_checks.model.market import with_amounts
from proofs_checks.model.rules import GridRules
from proofs_checks.model.shapes import flow
from tests import paper
from tests.helpers import amounts_of, odd_markets, outcome, pool, statuses, violated
from verified_clinch import (
    Buyer,
    InputError,
    Market,
    Matching,
    MultiUnit,
    Outcome,
    Step,
    audit,
    run,
)
from verified_clinch.auction.grid_clock import GridClock

HALF = Fraction(1, 2)


def on_the_grid(**options):
    options = {"max_buyers": 3, "max_units": 3, "reserves": True, "tick": HALF} | options
    return st.sampled_from([1, Fraction(1, 10)]).flatmap(lambda g: odd_markets(grain=g, **options))


@settings(max_examples=50)
@given(on_the_grid(max_units=2))
def test_a_run_is_the_plain_rules(market):
    bids, budgets, f, k = paper.with_sellers(market)
    grains, payments = paper.grid_auction(bids, budgets, f, HALF * market.supply.grain)
    result = run(market, tick=HALF, replay=True)
    assert list(result.allocation.values()) == [n * market.supply.grain for n in grains[k:]]
    assert list(result.payments.values()) == payments[k:]
    assert not any(paid % (HALF * market.supply.grain) for paid in payments)


@settings(max_examples=50)
@given(on_the_grid(max_buyers=5, max_units=40), st.sampled_from([HALF, Fraction(1, 50)]))
def test_skips_and_flows_change_nothing(market, tick):
    result = run(market, tick=tick)
    walked = run(market, tick=tick, every_step=True, replay=tick == HALF)
    assert [s for s in walked.trace[1:] if s.clinches or s.drop_outs] == list(result.trace[1:])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flow, "_FEW_BUYERS", 0)
        assert run(Market(market.buyers, market.supply), tick=tick).outcome == result.outcome


def test_idle_prices_are_not_walked(monkeypatch):
    rounds, walk = [], GridClock.rise
    monkeypatch.setattr(GridClock, "rise", lambda *a, **k: rounds.append(1) or walk(*a, **k))
    market = pool(4, (4, 7), (5, 6), ("1.5", 9))
    fine = run(market, tick="1e-20", replay=True)
    assert all(abs(fine.payments[i] - paid) < 1e-18 for i, paid in run(market).payments.items())
    assert run(pool(10**20, (5, 10**21), (4, 10**21), (3, 10**20)), tick="1e-20", replay=True).ok
    assert len(rounds) < 200


def test_a_finer_grain_comes_ever_closer_to_divisible_goods():
    wants = {"a": ["g"], "b": ["g", "h"], "c": ["g", "h"]}
    buyers = [Buyer("a", 4, "7/3"), Buyer("b", 5, 3), Buyer("c", 3, "4.1")]
    market, tick = Market(buyers, Matching({"g": 2, "h": 1}, wants)), Fraction(1, 10)
    units, payments = paper.grid_auction(
        *amounts_of(market), paper.rank_function(market), tick, whole=False
    )
    assert any(n.denominator > 10**6 for n in units)
    for places in 2, 4, 6, 12:
        result = run(market, tick=tick, grain=Fraction(1, 10**places))
        found = [*result.allocation.values(), *result.payments.values()]
        assert (
            max(abs(a - b) for a, b in zip(found, units + payments, strict=True)) < 10 / 10**places
        )


@settings(max_examples=15)
@given(odd_markets(max_buyers=3, max_units=3))
def test_off_the_grid_a_lie_gains_less_than_a_tick_a_unit(market):
    bids, budgets = amounts_of(market)
    truth, value = run(market, tick=3), market.buyers[0].value
    assert any("rounded down" in note for note in truth.notes) == any(bid % 3 for bid in bids)
    for lie in range(0, 33, 3):
        lying = run(with_amounts(market, [lie, *bids[1:]], budgets), tick=3)
        gain = value * lying.allocation["a"] - lying.payments["a"] - truth.utilities["a"]
        assert gain <= 0 or (value % 3 and gain < 3 * lying.allocation["a"])


def test_a_bound_that_the_grid_loses_is_a_verdict_and_no_error():
    market = pool(1, (1, Fraction(9, 10)), (1, Fraction(1, 10)))
    assert run(market, tick=1).ok
    result = run(market, tick=1, claims="revenue,liquid_welfare,grid_revenue,tight_sets")
    assert statuses(result) == {
        "revenue": "violated",
        "liquid_welfare": "violated",
        "grid_revenue": "holds",
        "tight_sets": "not_applicable",
    }


@pytest.mark.parametrize(
    ("claim", "stated", "holds"),
    [
        ("grid_revenue", outcome([0, 1], [0, 2]), True),
        ("grid_revenue", outcome([0, 1], [0, "1.9"]), False),
        ("grid_revenue", outcome([0, 1], [0, "4.1"]), False),
        ("grid_liquid_welfare", outcome([0, 1, 0], [0, 0, 0]), True),
        ("grid_liquid_welfare", outcome([0, 0, 1], [0, 0, 0]), False),
    ],
)
def test_the_weaker_bounds_give_a_tick_a_unit_and_no_more(claim, stated, holds):
    market = pool(1, 7, 4, 2) if claim == "grid_revenue" else pool(1, 9, 4, 3)
    verdict = judge(case_of(market, stated, tick=1), {claim: CLAIMS[claim]})[claim]
    assert verdict.status == ("holds" if holds else "violated")


def tampered(trace):
    """Every small change to a trace."""
    for k, step in enumerate(trace):
        fields = {"price": step.price, "clinches": step.clinches, "drop_outs": step.drop_outs}
        changes = [{"price": step.price + change} for change in (-HALF, HALF, HALF / 2)]
        for name in "abc":
            changes.append({"drop_outs": sorted({*step.drop_outs} ^ {name})})
            for change in -1, 1:
                units = step.clinches.get(name, 0) + change
                changes.append({"clinches": {**step.clinches, name: units}})
        for change in changes:
            yield [*trace[:k], Step(step.event, **fields | change), *trace[k + 1 :]]
        if step.clinches or step.drop_outs:
            yield [*trace[:k], *trace[k + 1 :]]
        for name, j in ((name, j) for name in step.clinches for j in range(len(trace)) if j != k):
            moved = [dict(s.clinches) for s in trace]
            moved[k][name] -= 1
            moved[j][name] = moved[j].get(name, 0) + 1
            yield [
                Step(s.event, s.price, None, None, {n: u for n, u in c.items() if u}, s.drop_outs)
                for s, c in zip(trace, moved, strict=True)
            ]


@settings(max_examples=20)
@given(odd_markets(min_buyers=3, max_buyers=3, max_units=6, tick=HALF))
def test_the_replay_catches_any_change_even_with_an_outcome_to_match(market):
    for trace in tampered(run(market, tick=HALF).trace):
        units = [sum(step.clinches.get(name, 0) for step in trace) for name in "abc"]
        paid = [sum(step.clinches.get(name, 0) * step.price for step in trace) for name in "abc"]
        case = case_of(market, outcome(units, paid, trace), tick=HALF)
        assert CLAIMS["trace_replay"].check(case).status == "violated", trace


def test_the_replay_needs_the_right_tick_and_outcome():
    market = pool(4, (4, 7), (5, 6), ("1.5", 9))
    result = run(market, tick=HALF)

    def status(payments=result.payments, trace=result.trace, tick=HALF):
        stated = Outcome(result.allocation, payments, trace, tick)
        return audit(market, stated, claims="trace_replay").checks["trace_replay"].status

    assert (status(), status(tick=None), status(tick="0.25")) == ("holds", "undecided", "violated")
    assert status(payments={}) == status(trace=run(market).trace) == status(trace=[]) == "violated"


@pytest.mark.parametrize("rule", ["is_due", "can_wait", "lowers", "skips_to"])
def test_the_replay_goes_by_the_rules_of_the_theorems(monkeypatch, rule):
    market = pool(4, (4, 7), (5, 6), ("1.5", 9))
    stated = run(market, tick=HALF).outcome
    monkeypatch.setattr(GridRules, rule, lambda *_: False)
    assert violated(audit(market, stated, claims="trace_replay")) == {"trace_replay"}


def test_an_outcome_cannot_excuse_itself_by_a_coarse_tick():
    stated = Outcome({"b": 1}, {}, tick=100)
    assert "pareto_optimality" in violated(audit(pool(1, 9, 1), stated))


def test_any_listing_gives_a_clinching_outcome_on_the_grid():
    def status(units, payments):
        stated = Outcome(
            dict(zip("ab", units, strict=True)), dict(zip("ab", payments, strict=True)), tick=1
        )
        return (
            audit(pool(1, 2, 2), stated, claims="clinching_outcome")
            .checks["clinching_outcome"]
            .status
        )

    assert status([0, 1], [0, 2]) == status([1, 0], [2, 0]) == "holds"
    assert status([1, 0], [1, 0]) == "violated"


def test_a_fine_grain_still_gives_invoices_in_cents():
    market = Market([Buyer("a", 4, 7), Buyer("b", 5, 6)], MultiUnit(4, grain="0.000001"))
    result = run(market, tick="0.01")
    assert any(paid % Fraction(1, 100) for paid in result.payments.values())
    for name, amount in result.invoices("0.01").amounts.items():
        assert amount == result.payments[name] * 100 // 1 / Fraction(100)
    assert result.invoices("0.01").max_gain_from_lying == Fraction(1, 100)
    assert run(pool(4, "4.5", 5), tick=1).invoices("0.01").max_gain_from_lying == Fraction("4.01")
    assert "The price is" in result.to_html()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tick": 0}, "the tick must be above 0"),
        ({"tick": "-1"}, "the tick is negative"),
        ({"tick": "cent"}, "the tick: 'cent' is not a finite number"),
        ({"tick": "0.1", "reserve": "0.25"}, "the reserve is 0.25, which is off the grid"),
        ({"tick": "0.1", "reserve": {"g": "0.25"}}, "the reserve of 'g' is 0.25, which is off"),
    ],
)
def test_a_bad_grid_is_named(options, words):
    with pytest.raises(InputError, match=words):
        run(Market([Buyer("a", 1)], Matching({"g": 1}, {"a": ["g"]})), **options)


def test_a_grid_too_fine_for_the_memory_is_refused():
    with pytest.raises(InputError, match="coarser --tick"):
        run(pool(10**20, (5, 10**20), (6, 10**20)), tick="1e-12")
