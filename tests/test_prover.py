"""The ways in which a prover can mislead, and what users' code may do."""

import gc
import itertools
import math
import operator
import random
import re
import time
from fractions import Fraction
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs_checks.campaign.campaign import Campaign
from proofs_checks.campaign.workers import Workers
from proofs_checks.checks import CLAIMS
from proofs_checks.harness.own_clock import OwnClock
from proofs_checks.model.market import with_amounts
from proofs_checks.proof import breaches, walk
from proofs_checks.proof.pieces import Walk
from proofs_checks.proof.question import Question
from proofs_checks.proof.scope import Scope
from proofs_checks.symbolic import solver
from proofs_checks.symbolic.linear import condition_text, value_at
from proofs_checks.symbolic.recorder import Bounds, Recorder
from proofs_checks.symbolic.rounding import towards_zero
from proofs_checks.symbolic.symbols import Symbol, symbol
from tests import faults
from tests.helpers import literal_run, pool, priced, statuses, verdict_on, violated
from verified_clinch import InputError, Market, Network, Step, prove, run, search
from verified_clinch.auction.clock import Clock
from verified_clinch.auction.symbolic_agenda import SymbolicAgenda
from verified_clinch.mechanisms.clinching import clinching
from verified_clinch.mechanisms.loading import ClockLoader
from verified_clinch.strategies import amounts_for, markets

IC = "incentive_compatibility"


def test_a_reserve_price_is_truthful_and_leaves_goods_unsold():
    def with_reserve(bids, budgets, supply):
        offers = [min(pair) for pair in zip(bids, budgets, strict=True)]
        first, second = faults.ranking(offers)[:2]
        return faults.one_winner(
            first if offers[first] >= 5 else None, max(offers[second], 5), len(bids)
        )

    found = statuses(prove(with_reserve, buyers=3, units=1))
    assert (found[IC], found["budget_feasibility"], found["all_goods_sold"]) == (
        "proved",
        "proved",
        "violated",
    )


def test_a_budget_divided_by_a_price_is_followed_up_to_the_supply():
    def one_price(bids, budgets, supply):
        first, second = faults.ranking(bids)
        units = [0, 0]
        units[first] = min(budgets[first] // bids[second], supply.rank([first]))
        return units, [n * bids[second] for n in units]

    assert prove(one_price, units=5, claims=["feasibility", "budget_feasibility", IC]).ok


SMALL = st.fractions(-4, 4, max_denominator=2)
COMPARISONS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt]
EXPRESSIONS = [
    lambda a, b: a - 2 * b,
    lambda a, b: abs(1 - a) + max(a, b) / 3,
    lambda a, b: a // b,
    lambda a, b: a / b,
    lambda a, b: math.ceil(a / b),
    lambda a, b: towards_zero(a / b),
    lambda a, b: a % b,
    lambda a, b: 3 % b,
    lambda a, b: 2 - a // b * 2,
    lambda a, b: math.floor(a) + math.ceil(b),
    lambda a, b: min(a // b, 2 // b),
    lambda a, b: bool(a) * b,
    lambda a, b: (a - 1) * (b + a),
    lambda a, b: a / b + a - 1 / b,
    lambda a, b: towards_zero(a / 2) - towards_zero(b),
]


@settings(max_examples=150)
@given(
    st.sampled_from(EXPRESSIONS),
    st.sampled_from(COMPARISONS),
    st.one_of(st.integers(-3, 3), SMALL),
    SMALL,
    SMALL.filter(bool),
)
def test_a_recorded_region_decides_each_comparison(expression, compare, constant, a, b):
    recorder = Recorder({"a0": a, "b0": b}, Bounds(20))
    answer = compare(expression(symbol("a0", recorder), symbol("b0", recorder)), constant)
    assert answer is compare(expression(a, b), constant)
    grid = [Fraction(k, 2) for k in range(-8, 9)]
    inside = [
        point
        for point in itertools.product(grid, grid)
        if contains(recorder.region, dict(zip(("a0", "b0"), point, strict=True)))
    ]
    assert (a, b) in inside
    assert all(compare(expression(*point), constant) is answer for point in inside)


def contains(region, point):
    return all(evaluated(condition_text(condition), point) for condition in region)


SMT = {
    "+": lambda *terms: sum(terms),
    "-": lambda first, *others: first - sum(others) if others else -first,
    **dict.fromkeys(("*", "times"), operator.mul),
    **dict.fromkeys(("/", "over"), lambda top, bottom: bottom and top / bottom),
    **{"whole": math.floor, "not": operator.not_, ">": operator.gt, ">=": operator.ge},
}


def evaluated(text, point):
    stack = [[]]
    for word in re.findall(r"[()]|[^\s()]+", text):
        if word == "(":
            stack.append([])
        elif word == ")":
            function, *arguments = stack.pop()
            stack[-1].append(function(*arguments))
        else:
            stack[-1].append(SMT.get(word) or (point[word] if word in point else Fraction(word)))
    return stack[0][0]


@settings(max_examples=12)
@given(markets(max_buyers=3, max_units=2, kinds=["multi_unit", "table"]), st.data())
def test_merged_paths_give_the_papers_outcome_wherever_they_apply(template, data):
    paths = walk.walk(Question(ClockLoader(), export=True), template, Walk("Fraction")).paths
    for _ in range(20):
        values, budgets = data.draw(amounts_for(len(template.buyers), True))
        point = {f"value{i}": v for i, v in enumerate(values)}
        point |= {f"budget{i}": b for i, b in enumerate(budgets)}
        units, payments, _ = literal_run(with_amounts(template, values, budgets))
        here = [path for path in paths if contains(path.region, point)]
        assert here
        for path in here:
            assert list(map(int, path.units)) == units
            assert [value_at(path.share(i)[1], point) for i in range(len(units))] == payments


def tally_of(function, template, names, lies=()):
    question = Question(partial(OwnClock, function), {n: CLAIMS[n] for n in names}, lies)
    return Campaign(question, Workers()).run([template])


def test_merging_saves_paths_and_changes_no_verdict():
    names = ["pareto_optimality", "revenue", "tight_sets", "envy_freeness"]
    merged = tally_of(clinching, pool(1, 1, 1, 1), names, (IC,))
    unmerged = tally_of(
        partial(clinching, symbolic_agenda=SymbolicAgenda), pool(1, 1, 1, 1), names, (IC,)
    )
    assert merged.paths < unmerged.paths
    for tally in merged, unmerged:
        assert [tally.verdict(n).status for n in [*names, IC]] == ["proved"] * 3 + [
            "violated",
            "proved",
        ]


def test_a_fault_in_the_shipped_engine_is_found(monkeypatch):
    reschedule = Clock._reschedule

    def forgetting_payments(clock, buyer, **options):
        clock.left[buyer] = clock.budgets[buyer]
        reschedule(clock, buyer, **options)

    monkeypatch.setattr(Clock, "_reschedule", forgetting_payments)
    assert {"budget_feasibility", "tight_sets"} <= violated(prove(units=2))


def test_a_fault_in_a_traces_prices_is_found():
    def misreported(bids, budgets, supply):
        decision = clinching(bids, budgets, supply)
        steps = [
            Step(s.event, s.price * 2, s.buyer, s.demand, s.clinches, s.drop_outs)
            for s in decision.trace
        ]
        return decision._replace(trace=steps)

    assert (
        tally_of(misreported, pool(1, 1, 1), ["tight_sets"]).verdict("tight_sets").status
        == "violated"
    )


def test_revenue_that_is_too_low_is_found():
    assert violated(prove(priced(lambda p: 0), units=2, claims="revenue")) == {"revenue"}


def test_pareto_optimality_is_held_to_its_definition(monkeypatch):
    """With a blind checker, the definition still objects, and the two are seen to disagree."""
    monkeypatch.setitem(
        CLAIMS["pareto_optimality"].check.__globals__, "trading_pair", lambda case: None
    )
    verdict = prove(faults.lowest_wins, units=1, budgets=False, claims="pareto_optimality").checks[
        "pareto_optimality"
    ]
    assert verdict.status == "undecided"
    assert "did not reproduce" in verdict.reason


def test_running_out_of_effort_for_round_numbers_loses_no_verdict(monkeypatch):
    expected = statuses(prove("uniform_price", rank=1))
    monkeypatch.setattr(solver, "_ROUNDING_EFFORT", 1)
    assert statuses(prove("uniform_price", rank=1)) == expected


@pytest.mark.parametrize("job", [prove, search])
def test_every_claim_that_was_asked_may_not_apply(job):
    proof = job("vcg", buyers=2, units=1, budgets=False, claims="tight_sets,budget_truthfulness")
    assert set(statuses(proof).values()) == {"not_applicable"}


def test_a_proof_over_no_path_is_undecided(monkeypatch):
    monkeypatch.setattr(solver.Solver, "_point", lambda *_: None)
    assert "no path" in verdict_on(faults.second_price).reason


def test_a_mechanism_that_accepts_nothing_is_undecided():
    def picky(bids, budgets, supply):
        raise ValueError("not today")

    proof = prove(picky, units=1)
    assert set(statuses(proof).values()) == {"undecided"}
    assert proof.counterexample.buyers[0].value > 0


def test_a_loop_on_the_size_of_an_amount_ends_undecided():
    def ascending(price):
        steps = 0
        while steps < price:
            steps += 1
        return price

    assert "loop" in verdict_on(priced(ascending)).reason


def test_garbage_of_other_code_does_not_pass_for_the_mechanisms_doing():
    def busy(price):
        return [[] for _ in range(3000)] and price

    gc.callbacks.append(lambda *_: time.time())
    try:
        assert verdict_on(priced(busy)).status == "proved"
    finally:
        gc.callbacks.pop()


def test_the_supplys_own_libraries_are_not_taken_for_the_mechanism():
    arcs = [(f"n{k}", f"n{k + 1}", 2) for k in range(12)]
    network = Network("n0", arcs, {"a": ["n3"], "b": ["n12"]})
    assert prove("vcg", market=Market(pool(1, 1, 1).buyers, network), budgets=False).ok


def test_a_symbol_kept_from_another_run_is_refused():
    first, second = (symbol("x0", Recorder({"x0": 1}, Bounds())) for _ in range(2))
    with pytest.raises(BaseException, match="earlier call"):
        first + second
    assert isinstance(first + 1, Symbol)


def test_too_many_allocations_are_undecided(monkeypatch):
    monkeypatch.setattr(breaches, "MOST_ALLOCATIONS", 2)
    found = statuses(prove(units=1))
    assert (found["liquid_welfare"], found["pareto_optimality"], found[IC]) == (
        "undecided",
        "undecided",
        "proved",
    )


def test_splitting_a_supply_loses_no_path(monkeypatch):
    monkeypatch.setattr(walk, "PATHS_PER_PIECE", 6)
    assert prove(units=3).ok
    assert violated(prove(faults.back_door, buyers=4, units=1, claims=IC)) == {IC}


def test_a_lucky_draw_is_no_counterexample():
    def lottery(bids, budgets, supply):
        return faults.one_winner(random.randrange(len(bids)), 0, len(bids))

    def unsteered(bids, budgets, supply):
        return faults.one_winner(int(random.gauss(0, 1) > 0) % len(bids), 0, len(bids))

    assert statuses(search(lottery, buyers=2, units=1, claims=IC)) == {IC: "proved"}
    assert statuses(search(unsteered, buyers=2, units=1, claims=IC)) == {IC: "undecided"}


def test_the_result_says_what_was_quantified_over():
    proof = prove(buyers=2, rank=1)
    assert (
        proof.scope == "all positive real values and budgets, and all lies from 0 up, "
        "on every polymatroid of 2 buyers with f(N) <= 1"
    )
    assert (proof.supplies, Scope(3, 3, None, None).count()) == (4, 127)
    assert proof.paths > proof.supplies


@pytest.mark.parametrize(
    "options",
    [
        {"rank": 1, "units": 1},
        {"buyers": 0},
        {"rank": -1},
        {"buyers": 9},
        {"claims": "pareto"},
        {"claims": []},
        {"claims": "trace_replay"},
        {"mechanism": "vgc"},
        {"mechanism": "nowhere.py:f"},
        {"mechanism": "math:tau"},
        {"mechanism": "math:nothing"},
        {"timeout": 0},
        {"jobs": 0},
        {"market": pool(1, 1), "buyers": 2},
    ],
)
def test_bad_arguments_are_input_errors(options):
    with pytest.raises(InputError):
        prove(**options)


@given(markets(max_buyers=3))
@settings(max_examples=20)
def test_formulas_hold_at_the_market_and_elsewhere_in_their_region(market):
    import sympy

    formulas = run(market).formulas()
    for nudge in 0, Fraction(1, 1000), Fraction(-1, 1000):
        values = [b.value + nudge * k for k, b in enumerate(market.buyers)]
        moved = with_amounts(
            market, values, [b.budget + nudge * k * k for k, b in enumerate(market.buyers)]
        )
        at = {
            sympy.Symbol(f"{x}_{b.id}"): a
            for b in moved.buyers
            for x, a in (("v", b.value), ("B", b.budget))
        }
        if all(condition.subs(at) for condition in formulas.region):
            assert {name: formula.subs(at) for name, formula in formulas.payments.items()} == run(
                moved
            ).payments
        else:
            assert nudge
