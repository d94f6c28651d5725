"""The checks that read a trace, and the claim that an outcome is the auction's own."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs_checks.model.market import indexed
from tests import paper
from tests.helpers import (
    amounts_of,
    any_outcomes,
    literal_run,
    odd_markets,
    outcome,
    pool,
    statuses,
)
from verified_clinch import Market, Outcome, Step, Table, audit, example, run
from verified_clinch.strategies import markets

FIELDS = ("event", "price", "buyer", "demand", "clinches", "drop_outs")


def altered(step, **changes):
    return Step(**{name: getattr(step, name) for name in FIELDS} | changes)


def verdict_on(market, trace, claim="trace_replay", result=None, **options):
    result = result or run(market)
    return audit(
        market, Outcome(result.allocation, result.payments, trace), claims=claim, **options
    ).checks[claim]


def traced_literal_run(market, pick):
    units, payments, steps = literal_run(market, pick=pick)
    ids, f = indexed(market).ids, paper.rank_function(market)
    demand, trace = [f(frozenset([i])) + 1 for i in range(len(ids))], []
    for event, price, j, clinches in steps:
        if j is not None:
            demand[j] = demand[j] - 1 if event == "budget" else 0
        for i, amount in clinches.items():
            demand[i] -= amount
        gone = [ids[i] for i in (j, *clinches) if i is not None and not demand[i]]
        who = () if j is None else (ids[j], demand[j])
        trace.append(
            Step(
                event,
                price,
                *who,
                clinches={ids[i]: n for i, n in clinches.items()},
                drop_outs=gone,
            )
        )
    return outcome(units, payments, trace)


@given(odd_markets(), st.randoms())
def test_any_order_of_ties_passes(market, rng):
    claims = ["tight_sets", "trace_replay", "clinching_outcome"]
    assert audit(market, traced_literal_run(market, rng.choice), claims=claims).ok


@settings(max_examples=400)
@given(odd_markets(), st.data())
def test_a_planted_fault_is_named_at_its_step(market, data):
    result = run(market, every_step=True)
    trace, ids = list(result.trace), indexed(market).ids
    at = data.draw(st.integers(0, len(trace) - 1))
    step, name = trace[at], data.draw(st.sampled_from(ids))
    faults = [
        ("price", {"price": step.price + Fraction(1, 1000)}),
        ("drop_outs", {"drop_outs": set(step.drop_outs) ^ {name}}),
        (None, {"clinches": {**step.clinches, name: step.clinches.get(name, 0) + 1}}),
    ]
    if step.clinches:
        faults += [
            (None, {"clinches": {}}),
            (None, {"clinches": {n: k - 1 for n, k in step.clinches.items()}}),
        ]
    if at:
        faults.append(("demand_lemma", {"demand": step.demand + 1}))
        faults.append(("turn", {"event": "value" if step.event == "budget" else "budget"}))
    rule, change = data.draw(st.sampled_from(faults))
    trace[at] = altered(step, **change)
    verdict = verdict_on(market, trace)
    assert verdict.witness["step"] == at + 1
    assert verdict.witness["rule"] in ([rule] if rule else ["clinch", "drop_outs"])
    assert verdict.message.startswith(f"step {at + 1} of the trace is wrong: ")
    assert "None" not in verdict.message


MARKET = example("multi_unit")
TRACE = list(run(MARKET).trace)


@pytest.mark.parametrize(
    ("trace", "step", "rule"),
    [
        (TRACE[:-1], 7, "end"),
        ([], 0, "end"),
        ([*TRACE, TRACE[-1]], 9, "iterations"),
        ([TRACE[0], *TRACE], 2, "price"),
        ([*TRACE[:2], *TRACE[3:]], 3, "price"),
        ([TRACE[1], *TRACE[3:]], 2, "price"),
        ([TRACE[0], altered(TRACE[1], buyer="bakery"), *TRACE[2:]], 2, "turn"),
        ([*TRACE[:3], TRACE[4], TRACE[3], *TRACE[5:]], 4, "turn"),
        ([*TRACE[:4], *TRACE[3:]], 5, "turn"),
        (
            [*TRACE[:4], altered(TRACE[4], clinches={"bakery": 4}, drop_outs=["bakery"])],
            5,
            "drop_outs",
        ),
        ([*TRACE[:4], altered(TRACE[4], clinches={"bakery": 5})], 5, "clinch"),
        ([*TRACE[:4], altered(TRACE[4], clinches={"bakery": -1})], 5, "clinch"),
    ],
)
def test_steps_that_are_missing_doubled_or_out_of_turn(trace, step, rule):
    assert verdict_on(MARKET, trace).witness == {"step": step, "rule": rule}


def test_an_empty_start_or_clinch_may_be_left_out_or_written():
    assert verdict_on(MARKET, TRACE[1:]).status == "holds"
    padded = [altered(step, clinches={"deli": 0, **step.clinches}) for step in TRACE]
    assert verdict_on(MARKET, padded).status == "holds"


@pytest.mark.parametrize(
    "change", [{"bakery": (1, "43/12")}, {"cafe": (2, "5.26")}, {"cafe": (2, "5.24")}]
)
def test_the_trace_must_lead_to_the_outcome(change):
    rows = {"bakery": (2, "43/12"), "cafe": (2, "5.25")} | change
    stated = Outcome(
        {n: x for n, (x, _) in rows.items()}, {n: p for n, (_, p) in rows.items()}, TRACE
    )
    assert audit(MARKET, stated).checks["trace_replay"].witness == {"step": 8, "rule": "end"}


CROWD = pool(2, (1, 9), (9, "1.5"), (2, 2), (5, 20), (6, None), ("2.5", 0))
CROWD_TRACE = list(run(CROWD).trace)


def skipping_to(price, drop_outs, **extra):
    rest = [step for step in CROWD_TRACE[1:] if step.price >= Fraction(price)]
    return [CROWD_TRACE[0], Step("skip", Fraction(price), drop_outs=drop_outs, **extra), *rest]


@pytest.mark.parametrize(
    ("trace", "witness"),
    [
        (skipping_to(0, ""), None),
        (skipping_to(1, "f"), None),
        (skipping_to(2, "fab"), None),
        (skipping_to("2.1", "fabc"), None),
        (skipping_to(5, "fabc"), None),
        (skipping_to(2, "fba"), {"step": 2, "rule": "drop_outs"}),
        (skipping_to(2, "fa"), {"step": 2, "rule": "drop_outs"}),
        (skipping_to(2, "fabc"), {"step": 2, "rule": "drop_outs"}),
        (skipping_to(2, "fab", clinches={"e": 1}), {"step": 2, "rule": "clinch"}),
        (skipping_to("5.5", "fabcd"), {"step": 2, "rule": "clinch"}),
        (skipping_to(7, "fabcde"), {"step": 2, "rule": "remaining_supply"}),
        ([*skipping_to(2, "fab")[:2], Step("skip", 1)], {"step": 3, "rule": "price"}),
    ],
)
def test_skips(trace, witness):
    assert verdict_on(CROWD, trace).witness == witness
    assert witness or verdict_on(CROWD, trace, "tight_sets").status == "holds"


def test_a_skip_goes_by_what_is_left_of_a_budget():
    """After step 4 the bakery has 5.5 left of 7, and its next update is due at 11/6."""
    for price, rule in ("1.8", None), ("11/6", None), ("1.9", "clinch"):
        trace = [*TRACE[:5], Step("skip", Fraction(price)), *TRACE[5:]]
        assert verdict_on(MARKET, trace).witness == (rule and {"step": 6, "rule": rule})


def test_a_trace_in_cents_passes_with_a_tolerance():
    rounded = [altered(step, price=round(step.price, 2)) for step in TRACE]
    stated = Outcome(run(MARKET).allocation, {"bakery": "3.58", "cafe": "5.25"}, rounded)
    assert audit(MARKET, stated, tolerance="0.01").ok
    assert audit(MARKET, stated, tolerance=Fraction(1, 300)).ok
    assert statuses(audit(MARKET, stated))["trace_replay"] == "violated"
    strict = statuses(audit(MARKET, stated, tolerance="0.001"))
    assert (strict["tight_sets"], strict["trace_replay"]) == ("undecided", "violated")


def broken_parts(market, x, p, exits):
    """The (layer, part) pairs of Theorem 4.2 that fail, given each (buyer, price, line)."""
    f, (v, b) = paper.rank_function(market), amounts_of(market)
    left = [
        float("inf") if budget is None else budget - paid for budget, paid in zip(b, p, strict=True)
    ]
    price, broken, inner = {i: c for i, c, _ in exits}, set(), set()
    leaders = [(at, i, line) for at, (i, _, line) in enumerate(exits) if line][::-1]
    for k, (at, leader, line) in enumerate(leaders, 1):
        active = {i for i, _, _ in exits[at:]}
        others, c = active - inner - {leader}, price[leader]
        holds = {
            "i": paper.total(x, active) == f(frozenset(active)),
            "ii": all(price[i] == c for i in others),
            "iii": all(left[i] <= c for i in others),
            "iv": (left[leader] == c and all(c < v[i] for i in active))
            if line == 9
            else c == v[leader] and not any(left[i] == c for i in others),
        }
        broken |= {(k, part) for part, true in holds.items() if not true}
        inner = active
    return broken


@settings(max_examples=1000)
@given(odd_markets(max_buyers=3, max_units=2), st.data())
def test_tight_sets_are_as_defined(market, data):
    """Start from a true run, and spoil up to two things about it."""
    result, ids, (values, budgets) = run(market), indexed(market).ids, amounts_of(market)
    x, p = list(result.allocation.values()), list(result.payments.values())
    exits = [
        [
            ids.index(name),
            step.price,
            {"value": 5, "budget": 9}[step.event] if name == step.buyer else None,
        ]
        for step in result.trace
        for name in step.drop_outs
    ]
    for spoil in data.draw(
        st.lists(st.sampled_from(["units", "payment", "price", "line", "order"]), max_size=2)
    ):
        at = data.draw(st.integers(0, len(ids) - 1))
        i = exits[at][0]
        marks = st.sampled_from([*values, *(c for _, c, _ in exits)])
        if spoil == "units":
            x = data.draw(any_outcomes(market))[0]
        elif spoil == "payment" and budgets[i] is not None:
            p[i] = budgets[i] - data.draw(marks)
        elif spoil == "price":
            exits[at][1] = data.draw(marks)
        elif spoil == "line":
            exits[at][2] = data.draw(st.sampled_from([5, 9, None] if at else [5, 9]))
        elif spoil == "order":
            exits[at][0], exits[0][0] = exits[0][0], i
    trace = [
        Step("value" if line == 5 else "budget", c, ids[i], 0 if line else 1, None, [ids[i]])
        for i, c, line in exits
    ]
    verdict = audit(market, outcome(x, p, trace), claims="tight_sets").checks["tight_sets"]
    if verdict.status != "not_applicable":
        broken = broken_parts(market, x, p, exits)
        assert (verdict.status == "violated") == bool(broken)
        assert not broken or (verdict.witness["layer"], verdict.witness["part"]) in broken


@pytest.mark.parametrize(
    "trace",
    [
        TRACE[:-1],
        [*TRACE, TRACE[-1]],
        [altered(TRACE[0], drop_outs=["deli"]), *TRACE[4:]],
        [altered(TRACE[1], drop_outs=["deli"]), *TRACE],
    ],
)
def test_tight_sets_need_each_buyer_to_drop_out_once(trace):
    assert verdict_on(MARKET, trace, "tight_sets").witness["part"] == "i"


@pytest.mark.parametrize(
    ("first", "paid", "follower", "part"),
    [
        ((9, 4), 2, None, "iv"),  # she leaves by budget at 2, and a value of 2 is still in
        ((9, 4), 3, None, None),
        ((1, None), 0, None, None),
        ((2, 4), 2, 2, "iv"),  # a tie is a drop-out by value, so b must have less than 2 left
        ((2, 4), 2, 1, None),
    ],
)
def test_a_skipped_drop_out_is_held_to_the_lemma(first, paid, follower, part):
    second = (
        Step("budget", 2, "b", 1, None, ["b"])
        if follower
        else Step("value", 2, "b", 0, None, ["b"])
    )
    stated = outcome([0, 1], [paid, 0], [Step("skip", 2, drop_outs=["a"]), second])
    verdict = audit(pool(1, first, (2, follower)), stated, claims="tight_sets").checks["tight_sets"]
    assert (verdict.witness or {}).get("part") == part


def test_a_free_clinch_cannot_be_charged_by_leaving_out_the_start():
    market = Market(pool(1, 1, 2).buyers, Table({("a",): 1, ("b",): 1, ("a", "b"): 2}))
    late = [Step("value", 1, "a", 0, {"b": 1}, ["a"]), Step("value", 2, "b", 0, None, ["b"])]
    verdict = audit(market, outcome([0, 1], [0, 1], late)).checks["trace_replay"]
    assert verdict.message == "step 1 of the trace is wrong: a should now hold 1 unit, not 0"
    market = Market(market.buyers, Table({("a",): 0, ("b",): 1, ("a", "b"): 1}))
    assert audit(market, outcome([0, 1], [0, 1], late)).checks["trace_replay"].status == "violated"


def every_ending(market):
    endings, scripts = set(), [[]]
    while scripts:
        script, taken = scripts.pop(), []

        def pick(due, script=script, taken=taken):
            if len(taken) >= len(script):
                scripts.extend([*taken, k] for k in range(1, len(due)))
            taken.append(script[len(taken)] if len(taken) < len(script) else 0)
            return due[taken[-1]]

        endings.add(tuple(map(tuple, literal_run(market, pick=pick)[:2])))
    return endings


@settings(max_examples=60)
@given(markets(kinds=["multi_unit", "table"], max_buyers=3, max_units=2), st.data())
def test_clinching_outcome_accepts_just_the_orders_of_ties(market, data):
    endings = every_ending(market)
    mixed = [(x, p) for x, _ in endings for _, p in endings]
    for x, p in [*mixed, data.draw(any_outcomes(market))]:
        verdict = audit(market, outcome(x, p), claims="clinching_outcome").checks[
            "clinching_outcome"
        ]
        assert (verdict.status == "holds") == ((tuple(x), tuple(p)) in endings)
        assert verdict.status != "violated" or verdict.witness["payments"] == run(market).payments


def test_too_many_ties_are_undecided():
    market = pool(20, *[(9, 1)] * 40)
    stated = outcome([1, 0] * 20, [1, 0] * 19 + ["0.999", 0])
    assert audit(market, stated, claims="clinching_outcome").exit_code == 3
