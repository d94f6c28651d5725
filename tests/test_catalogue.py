"""Mechanisms whose verdicts are known: the built-in ones, and faults from real code."""

from fractions import Fraction

import pytest

from proofs_checks.model.market import indexed
from proofs_checks.proof.trial import Lie, try_lie
from tests import faults
from tests.helpers import pool, statuses, violated
from verified_clinch import AdSlots, Buyer, Market, Matching, MultiUnit, Page, audit, prove, search
from verified_clinch.mechanisms import BUILT_IN
from verified_clinch.mechanisms.loading import loader_for

IC, BUDGET, SOLD, PARETO = (
    "incentive_compatibility",
    "budget_feasibility",
    "all_goods_sold",
    "pareto_optimality",
)
PAIR, LIQUID, SOCIAL = "no_trading_pair", "liquid_welfare", "social_welfare"

KNOWN = {
    "clinching": set(),
    "clinching_without_free_start": {SOLD, PARETO, LIQUID, SOCIAL},
    "vcg": {BUDGET, LIQUID},
    "capped_vcg": {PARETO, PAIR, IC},
    "uniform_price": {SOLD, PARETO, LIQUID, SOCIAL, IC},
    "pay_as_bid": {BUDGET, LIQUID, IC},
    "generalized_second_price": {BUDGET, LIQUID, IC},
    "greedy_liquid_welfare": {PARETO, PAIR, IC},
}


def assert_replays(mechanism, proof):
    play = loader_for(mechanism, in_process=True)()
    for name in violated(proof):
        witness = proof.checks[name].witness
        market = witness["market"]
        if "gain" in witness:
            lie = Lie(
                indexed(market).positions[witness["buyer"]], witness["bid"], witness.get("budget")
            )
            assert try_lie(play, market, lie).witness["gain"] == witness["gain"] > 0
        else:
            assert name in violated(audit(market, play(market), claims=name))


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_built_in_mechanisms_have_their_known_verdicts(name):
    proof = prove(name, buyers=2, rank=2)
    assert violated(proof) == KNOWN[name]
    meaningless = {PARETO, PAIR} - KNOWN[name] if BUDGET in KNOWN[name] else set()
    assert {
        claim for claim, status in statuses(proof).items() if status == "undecided"
    } == meaningless
    assert_replays(name, proof)
    for claim in KNOWN[name]:
        buyers = proof.checks[claim].witness["market"].buyers
        assert all(a.denominator == 1 and a <= 10 for b in buyers for a in (b.value, b.budget))


@pytest.mark.slow
def test_vcg_is_sound_without_budgets_and_says_so_with_them():
    assert prove("vcg", buyers=3, rank=2, budgets=False).ok
    assert "over her budget" in prove("vcg", claims=IC).checks[IC].message


def test_values_cut_down_to_budgets_are_truthful_for_one_unit():
    assert prove("capped_vcg", buyers=3, units=1, claims=[BUDGET, IC]).ok


def test_the_papers_auction_is_ours_where_there_is_competition():
    assert prove("clinching_without_free_start", units=2, claims="clinching_outcome").ok
    assert violated(prove("clinching_without_free_start", rank=1, claims="clinching_outcome"))


def test_search_finds_envy_in_clinching():
    proof = search(claims="envy_freeness")
    market = proof.counterexample
    assert (len(market.buyers), market.supply) == (2, MultiUnit(1))
    assert_replays("clinching", proof)


def test_search_finds_that_a_false_budget_can_pay_in_clinching():
    proof = search(claims="budget_truthfulness")
    assert violated(proof) == {"budget_truthfulness"}
    assert_replays("clinching", proof)


def abc(supply, size=3, limit=None):
    return Market([Buyer(name, 1, limit=limit) for name in "abc"[:size]], supply)


@pytest.mark.parametrize(
    ("flawed", "twin", "market", "claim"),
    [
        (faults.undercharged_tie, faults.second_price, abc(MultiUnit(1)), IC),
        (faults.last_accepted_price, faults.first_rejected_price, abc(MultiUnit(2), limit=1), IC),
        (faults.lowest_wins, faults.second_price, abc(MultiUnit(1), 2), PARETO),
        (faults.next_bid_slots, faults.vcg_slots, abc(AdSlots([Page("p", [3, 2])])), IC),
        (
            faults.good_by_good,
            faults.optimal_matching,
            abc(Matching({"g": 1, "h": 1}, {"a": ["g", "h"], "b": ["g"]}), 2, 1),
            SOLD,
        ),
        (faults.back_door, faults.second_price, abc(MultiUnit(1), 2), IC),
        (faults.truncated, faults.through_a_float, abc(MultiUnit(1), 2), IC),
        (faults.floored, faults.second_price, abc(MultiUnit(1), 2), IC),
        (faults.forgetful_clock, faults.clock, abc(MultiUnit(2), 2), BUDGET),
        (faults.hasty_clock, faults.clock, abc(MultiUnit(1), 2), SOLD),
    ],
)
def test_a_fault_is_caught_and_its_twin_is_proved(flawed, twin, market, claim):
    options = {"market": market, "claims": claim, "budgets": twin is faults.clock}
    proof = prove(flawed, **options)
    assert statuses(proof) == {claim: "violated"}
    assert_replays(flawed, proof)
    assert statuses(prove(twin, **options)) == {claim: "proved"}


def test_the_one_bid_that_pays_is_named():
    assert prove(faults.back_door, units=1, claims=IC).checks[IC].witness["bid"] == Fraction(
        987654321, 1000
    )


def test_search_refutes_on_concrete_markets_what_is_out_of_reach():
    proof = search(faults.rooted, units=1, claims=IC)
    assert violated(proof) == {IC}
    assert_replays(faults.rooted, proof)
    assert "starts at two" in proof.notes[0]


def test_a_lie_counts_if_it_costs_no_more_than_an_overcharged_truth():
    play = loader_for("pay_as_bid", in_process=True)()
    assert try_lie(play, pool(1, (9, 2), 4), Lie(0, Fraction(5))).witness["gain"] == 4
    play = loader_for("clinching", in_process=True)()
    assert not try_lie(play, pool(1, (9, 2), 4), Lie(0, Fraction(9), Fraction(9))).witness
