"""The ways in which a prover can mislead, and what users' code may do."""

import copy
import gc
import itertools
import math
import operator
import os
import random
import time
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs_checks.campaign.campaign import Campaign
from proofs_checks.campaign.workers import Workers
from proofs_checks.checks import CLAIMS
from proofs_checks.harness.own_clock import OwnClock
from proofs_checks.model.market import indexed, with_amounts
from proofs_checks.proof import breaches, walk
from proofs_checks.proof.pieces import Question, Walk
from proofs_checks.proof.scope import Scope
from proofs_checks.symbolic import solver
from proofs_checks.symbolic.linear import value_at
from proofs_checks.symbolic.recorder import Recorder
from proofs_checks.symbolic.symbols import Symbol, symbols_of
from tests import faults
from tests.helpers import literal_run, pool, statuses, violated
from verified_clinch import InputError, Market, Network, Step, prove, run, search
from verified_clinch.auction.clock import Clock
from verified_clinch.auction.symbolic_agenda import SymbolicAgenda
from verified_clinch.mechanisms.clinching import clinching
from verified_clinch.strategies import amounts_for, markets

IC = "incentive_compatibility"


def priced(rule):
    """Second price, with the price passed through `rule`."""

    def mechanism(bids, budgets, supply):
        first, second = faults.ranking(bids)
        return faults.one_winner(first, rule(bids[second]), 2)

    return mechanism


def verdict_on(mechanism, **options):
    return prove(mechanism, units=1, claims=IC, budgets=False, **options).checks[IC]


def swallowing(price):
    try:
        float(price)
    except BaseException:
        return price
    return price


def swallowing_a_type_error(price):
    try:
        return 0 if Fraction(price) == 777 else price
    except TypeError:
        return price


def counting(price, calls=itertools.count()):  # noqa: B008
    return price if next(calls) < 10**6 else 0


HISTORY = []


def remembering(price):
    HISTORY.append(1)
    return price


SIDES = [Fraction(1), Fraction(2)]
SIDES.append(SIDES[0])


def flipping(price):
    SIDES[2] = SIDES[SIDES[2] is SIDES[0]]
    return price


class Meter:
    calls = 0

    def charge(self, price):
        Meter.calls += 1
        return price


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (lambda p: [float(p), p][1], "float"),
        (lambda p: p * 1.0, "float"),
        (lambda p: p + 0 * math.sqrt(p), "float"),
        (lambda p: [int(p), p][1], "integer"),
        (lambda p: [round(p, 2), p][1], "rounded"),
        (lambda p: max({p}), "hashed"),
        (lambda p: Fraction(str(p)), "text"),
        (lambda p: [f"{p}", p][1], "text"),
        (lambda p: [p][p * 0], "integer"),
        (lambda p: Fraction(p.numerator, p.denominator), "numerator"),
        (lambda p: p * p / p, "multiplied"),
        (lambda p: p**1, "power"),
        (lambda p: p * (p / p), "ratio"),
        (lambda p: p + 0 * (p // 1), "no bound"),
        (swallowing, "float"),
        (swallowing_a_type_error, "something else"),
        (lambda p: 0 if type(p) is Fraction and p == 777 else p, "something else"),
        (lambda p: 0 if isinstance(p, Fraction) and p == 777 else p, "something else"),
        (lambda p: p if random.random() < 2 else 0, "randomness"),
        (lambda p: random.choice([p, p]), "randomness"),
        (lambda p: p if os.urandom(4) else 0, "randomness"),
        (lambda p: p if np.random.rand() < 2 else 0, "randomness"),
        (lambda p: p if np.random.default_rng().random() < 2 else 0, "randomness"),
        (lambda p: p if time.time() else 0, "time"),
        (counting, "state"),
        (flipping, "state"),
        (remembering, "state"),
        (Meter().charge, "state"),
        (lambda p: p if p != 777 else 1 / 0, "ZeroDivisionError"),
        (lambda p: p if p != 777 else exit(), "SystemExit"),
        (lambda p: None, "not a number"),
    ],
)
def test_what_cannot_be_followed_is_undecided_and_placed(rule, words):
    verdict = verdict_on(priced(rule))
    assert verdict.status == "undecided"
    assert verdict.reason.startswith("test_prover.py:")
    assert words in verdict.reason


@lru_cache
def cached_zero(n):
    return n - n


@pytest.mark.parametrize(
    "rule",
    [
        lambda p: abs(-p),
        lambda p: sum([p / 3, Fraction(2, 3) * p]),
        lambda p: min(p, math.inf) if p > -0.5 else 0,
        lambda p: 0 if math.isinf(p) or not p else +p,
        lambda p: copy.deepcopy([p])[0],
        lambda p: (p * 0 + 2) * p / 2,
        lambda p: p + 0 * min(7 // p, 3) + 0 * min(math.floor(7 / p), 2),
        lambda p: p + cached_zero(5),
        lambda p: np.array([p, 0 * p]).max(),
        lambda p: print("noise") or p,
    ],
)
def test_ordinary_code_is_proved(rule, capsys):
    assert verdict_on(priced(rule)).status == "proved"
    assert not capsys.readouterr().out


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
    lambda a, b: int(a / b),
    lambda a, b: a % b,
    lambda a, b: 3 % b,
    lambda a, b: 2 - a // b * 2,
    lambda a, b: math.floor(a) + math.ceil(b),
    lambda a, b: min(a // b, 2 // b),
    lambda a, b: bool(a) * b,
]


@settings(max_examples=400)
@given(
    st.sampled_from(EXPRESSIONS),
    st.sampled_from(COMPARISONS),
    st.one_of(st.integers(-3, 3), SMALL),
    SMALL,
    SMALL.filter(bool),
)
def test_a_recorded_region_decides_each_comparison(expression, compare, constant, a, b):
    recorder = Recorder([a, b], indexed(pool(9, 1)).polymatroid)
    answer = compare(expression(*symbols_of(recorder)), constant)
    assert answer is compare(expression(a, b), constant)
    grid = [Fraction(k, 2) for k in range(-8, 9)]
    inside = [
        point for point in itertools.product(grid, grid) if contains(recorder.conditions, point)
    ]
    assert (a, b) in inside
    assert all(compare(expression(*point), constant) is answer for point in inside)


def contains(region, point):
    return all((value_at(c[:-1], point), 0) >= (0, c[-1]) for c in region)


CLOCK = Question(partial(OwnClock, clinching), {})


@settings(max_examples=12)
@given(markets(max_buyers=3, max_units=2, kinds=["multi_unit", "table"]), st.data())
def test_merged_paths_give_the_papers_outcome_wherever_they_apply(template, data):
    paths = walk.walk(Question(CLOCK.load, {}, export=True), template, Walk()).paths
    for _ in range(20):
        values, budgets = data.draw(amounts_for(len(template.buyers), True))
        point = [*values, *budgets]
        units, payments, _ = literal_run(with_amounts(template, values, budgets))
        here = [path for path in paths if contains(path.region, point)]
        assert here
        for path in here:
            assert list(map(int, path.units)) == units
            assert [value_at([*map(Fraction, form)], point) for form in path.payments] == payments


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

    def forgetting_payments(clock, buyer):
        clock.left[buyer] = clock.budgets[buyer]
        reschedule(clock, buyer)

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


@pytest.mark.parametrize("nth", [0, 2, 3, 4])
def test_an_unknown_from_the_solver_is_never_a_proof(monkeypatch, nth):
    send, asked = solver.Solver._send, itertools.count()
    monkeypatch.setattr(
        solver.Solver,
        "_send",
        lambda self, text: (
            "unknown" if text == "(check-sat)" and next(asked) == nth else send(self, text)
        ),
    )
    verdict = verdict_on(faults.second_price) if nth < 3 else prove(units=1, claims=IC).checks[IC]
    assert verdict.status == "undecided"
    assert "Z3 answered unknown" in verdict.reason


def test_an_unknown_about_lies_is_never_a_proof(monkeypatch):
    def give_up(self, label, formula):
        raise solver.SolverGaveUpError("Z3 answered unknown")

    monkeypatch.setattr(solver.Solver, "counterexample", give_up)
    assert verdict_on(faults.second_price).status == "undecided"


def test_running_out_of_effort_for_round_numbers_loses_no_verdict(monkeypatch):
    expected = statuses(prove("uniform_price", rank=1))
    monkeypatch.setattr(solver, "_ROUNDING_EFFORT", 1)
    assert statuses(prove("uniform_price", rank=1)) == expected


@pytest.mark.parametrize("job", [prove, search])
def test_every_claim_that_was_asked_may_not_apply(job):
    proof = job("vcg", buyers=2, units=1, budgets=False, claims="tight_sets,budget_truthfulness")
    assert set(statuses(proof).values()) == {"not_applicable"}


def test_a_proof_over_no_path_is_undecided(monkeypatch):
    monkeypatch.setattr(solver.Solver, "point", lambda self: None)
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
    first, second = (Recorder([1], indexed(pool(1, 1)).polymatroid) for _ in range(2))
    with pytest.raises(BaseException, match="earlier call"):
        symbols_of(first)[0] + symbols_of(second)[0]
    assert isinstance(symbols_of(first)[0] + 1, Symbol)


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

    random.seed(0)
    assert statuses(search(lottery, buyers=2, units=1, claims=IC)) == {IC: "undecided"}


def test_the_result_says_what_was_quantified_over():
    proof = prove(buyers=2, rank=1)
    assert (
        proof.scope == "all positive real values, budgets and lies, "
        "on every polymatroid of 2 buyers with f(N) <= 1"
    )
    assert (proof.supplies, Scope(3, 3, None, None, True).count()) == (4, 127)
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
