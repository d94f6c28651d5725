"""The certification of reserves and of the grid, on the code that ships. `full` takes minutes."""

from fractions import Fraction
from functools import cache

import pytest

from tests.helpers import statuses, violated
from verified_clinch import Buyer, Market, Matching, prove, run, search
from verified_clinch.auction.grid_clock import GridClock

KEPT = [
    "feasibility",
    "budget_feasibility",
    "incentive_compatibility",
    "individual_rationality",
    "all_goods_sold",
    "pareto_optimality",
    "no_trading_pair",
    "social_welfare",
    "grid_liquid_welfare",
    "grid_revenue",
]
# Buyers, rank, and the highest of the values 0, 1, ... at a tick of 1. Budgets are real.
QUICK, FULL = [(2, 1, 3)], [(2, 3, 6), (3, 1, 6)]
SIZES = [
    pytest.param(
        *size,
        id="{}_buyers-rank_{}-prices_0_to_{}".format(*size),
        marks=[pytest.mark.full] * (size in FULL),
    )
    for size in QUICK + FULL
]


@cache
def proof_for(buyers, rank, highest):
    jobs = 2 if (buyers, rank, highest) in FULL else None
    return prove(buyers=buyers, rank=rank, tick=1, min_value=0, max_value=highest, jobs=jobs)


@pytest.mark.parametrize("claim", KEPT)
@pytest.mark.parametrize(("buyers", "rank", "highest"), SIZES)
def test_the_grid_keeps(buyers, rank, highest, claim):
    verdict = proof_for(buyers, rank, highest).checks[claim]
    assert verdict.status == "proved", verdict


@pytest.mark.parametrize("claim", ["revenue", "liquid_welfare"])
def test_search_finds_where_the_grid_loses_a_bound(claim):
    market = search(tick=1, claims=claim).counterexample
    assert (len(market.buyers), market.rank("ab")) == (2, 1)
    assert violated(run(market, tick=1, claims=claim)) == {claim}


def test_a_fault_in_the_grids_clock_is_found(monkeypatch):
    book = GridClock._book

    def a_tick_too_dear(clock, buyer, clinches):
        clock.price += 1
        book(clock, buyer, clinches)
        clock.price -= 1

    monkeypatch.setattr(GridClock, "_book", a_tick_too_dear)
    assert "individual_rationality" in violated(prove(units=1, tick=1, max_value=2))


TWO_GOODS = Matching({"g": 1, "h": 1}, {"a": ["g", "h"], "b": ["h"]}, reserve={"g": 1, "h": 2})


@pytest.mark.parametrize(
    "terms",
    [
        {"units": 1, "reserve": 2},
        pytest.param({"rank": 3, "reserve": 2}, marks=pytest.mark.full),
        pytest.param({"rank": 2, "reserve": 2, "tick": 1}, marks=pytest.mark.full),
        pytest.param({"units": 1, "reserve": 2, "grain": Fraction(1, 2)}, marks=pytest.mark.full),
        pytest.param(
            {"market": Market([Buyer("a", 1), Buyer("b", 1)], TWO_GOODS)}, marks=pytest.mark.full
        ),
    ],
    ids=lambda terms: "-".join(terms),
)
def test_the_theorems_hold_with_a_reserve(terms):
    verdicts = statuses(prove(**terms))
    assert verdicts["reserve_price"] == verdicts["incentive_compatibility"] == "proved"
    assert set(verdicts.values()) == {"proved"}


def test_second_price_with_a_reserve_is_proved_and_one_that_ignores_it_is_not():
    def ignoring(bids, budgets, supply):
        winner = int(bids[1] > bids[0])
        return [1 - winner, winner], [bids[1] * (1 - winner), bids[0] * winner]

    terms = {"buyers": 2, "budgets": False}
    proof = prove("second_price", units=1, reserve=2, **terms)
    assert set(statuses(proof).values()) == {"proved"}
    assert "reserve_price" in violated(prove(ignoring, units=1, reserve=2, **terms))
    by_good = Market([Buyer("a", 1), Buyer("b", 1)], TWO_GOODS)
    assert violated(prove(ignoring, market=by_good, claims="reserve_price", **terms))
