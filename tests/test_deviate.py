import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import workloads
from proofs_checks.proof.trial import Lie, try_lie
from tests import faults
from tests.helpers import odd_markets, pool, statuses
from verified_clinch import deviate
from verified_clinch.mechanisms import BUILT_IN
from verified_clinch.mechanisms.loading import loader_for
from verified_clinch.sampling.best_lies import profile_of

IC = "incentive_compatibility"


@settings(max_examples=25)
@given(odd_markets(max_buyers=3, max_units=3), st.sampled_from(BUILT_IN))
def test_no_bid_on_a_grid_beats_the_best_lie(market, name):
    play = loader_for(name, in_process=True)()
    for i, best in enumerate(deviate(market, name).buyers.values()):
        assert best.verdict.status != "undecided"
        assert name != "clinching" or best.gain == 0
        bids = {
            *(Fraction(k, 2) for k in range(12)),
            *(b.bid for b in market.buyers),
            best.bid or 0,
        }
        gains = {
            bid: (try_lie(play, market, Lie(i, bid)).witness or {}).get("gain", 0) for bid in bids
        }
        assert (
            max(gains.values()) == best.gain if best.attained else max(gains.values()) < best.gain
        )
        assert best.bid is None or gains[best.bid] >= best.gain * Fraction(99, 100)


def test_a_supremum_is_told_from_a_maximum():
    first = deviate(pool(1, 5, 3), "pay_as_bid").checks[IC].witness
    assert first == {"buyer": "a", "bid": 3, "gain": 2, "attained": True}
    second = deviate(pool(1, 3, 5), "pay_as_bid").checks[IC].witness
    assert (second["gain"], second["attained"]) == (2, False)
    assert second["gain_at_bid"] == 5 - second["bid"] < 2


def test_lies_that_pay_at_one_bid_only():
    assert deviate(pool(1, 4, 5, 1), faults.undercharged_tie).buyers["a"].bid == 5
    assert deviate(pool(1, 1, 2), faults.back_door).checks[IC].witness["bid"] == Fraction(
        987654321, 1000
    )


def test_a_gain_without_bound():
    best = deviate(pool(1, 1), lambda bids, budgets, supply: ([1], [-bids[0]])).buyers["a"]
    assert (best.gain, best.attained, best.verdict.status) == (None, False, "violated")


@pytest.mark.slow
def test_twenty_buyers_and_a_hundred_units():
    result = deviate(workloads.multi_unit(20, 100))
    assert statuses(result) == {IC: "holds"}
    assert max(len(profile_of(best).stretches) for best in result.buyers.values()) > 2


def test_what_is_out_of_reach_is_refuted_or_undecided():
    def rooted(bids, budgets, supply):
        return faults.one_winner(faults.ranking(bids)[0], math.sqrt(max(bids)), 2)

    assert statuses(deviate(pool(1, 9, 1), rooted)) == {IC: "violated"}
    assert "faults.py" in deviate(pool(1, Fraction(1, 4), 1), faults.rooted).checks[IC].reason


def test_a_false_budget_and_claims_about_the_outcome():
    result = deviate(pool(4, (3, 6), (3, 5), (3, 4)), claims="budget_truthfulness,all_goods_sold")
    assert statuses(result) == {"budget_truthfulness": "violated", "all_goods_sold": "holds"}
    assert deviate(pool(1, (3, 6), (2, 5)), claims="budget_truthfulness").ok


@pytest.mark.parametrize("mechanism", [lambda *_: 1 / 0, lambda *_: ([1], [0])])
def test_a_broken_mechanism_is_undecided(mechanism):
    assert deviate(pool(1, 1, 2), mechanism).exit_code == 3
