"""Each check against its definition by brute force, on good and bad outcomes."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs_checks.checks import CLAIMS, judge
from proofs_checks.checks.case import case_of
from proofs_checks.checks.verdict import Verdict, plural, undecided
from proofs_checks.model.kinds import function
from proofs_checks.model.market import indexed
from proofs_checks.model.shapes import flow
from proofs_checks.proof.breaches import Allocations, SymbolicCase, dominance, other_payments
from proofs_checks.symbolic.linear import number_text
from proofs_checks.symbolic.solver import Solver, Unsat
from proofs_checks.symbolic.terms import Term
from tests import paper
from tests.helpers import amounts_of, any_outcomes, odd_markets, outcome, pool, statuses, violated
from verified_clinch import Buyer, InputError, Market, MultiUnit, Outcome, Step, Table, audit, run
from verified_clinch.strategies import markets

TERMS = ["reserve_price", "grid_liquid_welfare", "grid_revenue"]
NAMES = [name for name, claim in CLAIMS.items() if not claim.needs_trace and name not in TERMS]
SMALL = odd_markets(max_buyers=3, max_units=3)


def by_definition(market, x, p):
    """Whether each claim holds, or None where it has no meaning."""
    f, (v, b), n = paper.rank_function(market), amounts_of(market), len(x)
    truth = dict.fromkeys(NAMES)
    truth["feasibility"] = paper.feasible(f, x)
    truth["budget_feasibility"] = all(b[i] is None or p[i] <= b[i] for i in range(n))
    truth["individual_rationality"] = all(p[i] <= v[i] * x[i] for i in range(n))
    if not truth["feasibility"]:
        return truth
    reached = paper.liquid_welfare(v, b, x)
    optimum = max(paper.liquid_welfare(v, b, y) for y in paper.allocations(f, n))
    truth["all_goods_sold"] = sum(x) == f(frozenset(range(n)))
    truth["liquid_welfare"] = 2 * reached >= optimum
    truth["social_welfare"] = sum(v[i] * x[i] for i in range(n)) >= optimum
    if truth["budget_feasibility"]:
        truth["pareto_optimality"] = not paper.dominated(f, v, b, x, p)
        truth["no_trading_pair"] = not paper.trading_pairs(f, v, b, x, p)
        truth["revenue"] = reached >= sum(p) >= optimum - reached
        truth["envy_freeness"] = not any(
            envies(market, x, p, i, j) for i, j in product(range(n), repeat=2)
        )
    return truth


def envies(market, x, p, i, j):
    v, b = amounts_of(market)
    useful = min(x[j], paper.rank_function(market)(frozenset([i])))
    return (b[i] is None or p[j] <= b[i]) and v[i] * useful - p[j] > v[i] * x[i] - p[i]


def assert_witnessed(name, witness, market, x, p):
    f, (v, b), at, n = (
        paper.rank_function(market),
        amounts_of(market),
        indexed(market).positions,
        len(x),
    )
    i, pair = at.get(witness.get("buyer")), [at[name] for name in witness.get("buyers", ())]
    y, q = (list(witness.get(key, {}).values()) for key in ("allocation", "payments"))
    optimum = max(paper.liquid_welfare(v, b, z) for z in paper.allocations(f, n))
    everyone = [at[name] for name in witness.get("all", ())]
    match name:
        case "feasibility":
            assert witness["units"] == paper.total(x, pair) > f(frozenset(pair)) == witness["rank"]
        case "budget_feasibility":
            assert witness["payment"] == p[i] > b[i] == witness["budget"]
            assert everyone == [k for k in range(n) if p[k] != paper.capped(p[k], b[k])]
        case "individual_rationality":
            assert witness["payment"] == p[i] > v[i] * x[i] == witness["worth"]
            assert everyone == [k for k in range(n) if p[k] > v[k] * x[k]]
        case "all_goods_sold":
            assert paper.feasible(f, [x[k] + (k == i) for k in range(n)])
            assert (witness["sold"], witness["supply"]) == (sum(x), f(frozenset(range(n))))
        case "pareto_optimality":
            gains = [v[k] * (y[k] - x[k]) - q[k] + p[k] for k in range(n)] + [sum(q) - sum(p)]
            assert paper.feasible(f, y)
            assert all(b[k] is None or q[k] <= b[k] for k in range(n))
            assert min(gains) >= 0 < max(gains)
        case "no_trading_pair":
            assert tuple(pair) in paper.trading_pairs(f, v, b, x, p)
        case "envy_freeness":
            assert envies(market, x, p, *pair)
        case "revenue":
            reached = paper.liquid_welfare(v, b, x)
            assert witness == {
                "revenue": sum(p),
                "liquid_welfare": reached,
                "optimal_liquid_welfare": optimum,
            }
        case _:
            assert paper.feasible(f, y)
            assert paper.liquid_welfare(v, b, y) == optimum == witness["optimal_liquid_welfare"]
            assert 0 <= witness[name] < optimum


def assert_as_defined(market, original, x, p):
    result = audit(market, outcome(x, p), claims=NAMES)
    words = {True: "holds", False: "violated", None: "not_applicable"}
    assert statuses(result) == {
        name: words[holds] for name, holds in by_definition(original, x, p).items()
    }
    for name, verdict in result.checks.items():
        assert bool(verdict.reason) == (verdict.status == "not_applicable")
        if verdict.status == "violated":
            assert "None" not in verdict.message
            assert_witnessed(name, verdict.witness, original, x, p)


@settings(max_examples=500)
@given(SMALL, st.data())
def test_verdicts_and_witnesses_are_as_defined(market, data):
    assert_as_defined(market, market, *data.draw(any_outcomes(market)))


@given(SMALL, st.data())
def test_so_they_are_by_flows_and_by_minimisation(market, data):
    x, p = data.draw(any_outcomes(market))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flow, "_FEW_BUYERS", 0)
        patch.setattr(function, "FULLY_CHECKED_BUYERS", 0)
        for supply in market.supply, lambda names: paper._rank(market.supply, names):
            assert_as_defined(Market(market.buyers, supply), market, x, p)
        patch.setattr(flow, "_SCIPY_RANGE", -1)
        assert_as_defined(Market(market.buyers, market.supply), market, x, p)


@given(SMALL, st.data())
def test_pareto_optimality_agrees_with_its_definition_in_z3(market, data):
    x, p = data.draw(any_outcomes(market))
    status = audit(market, outcome(x, p)).checks["pareto_optimality"].status
    if status != "not_applicable":
        case = case_of(market, outcome(x, p))
        case.values = [Term(number_text(value)) for value in case.values]
        query = dominance(SymbolicCase(**vars(case), allocations=Allocations(case.supply)))
        solution = Solver(other_payments(len(x)), "true", shared=True).decide("", query)
        assert (not isinstance(solution, Unsat)) == (status == "violated")


@pytest.mark.parametrize("units", [-1, Fraction(1, 2)])
def test_impossible_units_are_a_verdict(units):
    result = audit(pool(2, 1, 1), outcome([0, units], [0, -1]))
    assert result.checks["feasibility"].witness == {"buyers": ["b"], "units": units}
    assert (
        result.checks["pareto_optimality"].reason
        == "it has no meaning where the outcome is infeasible"
    )


def test_a_claim_without_meaning_brings_its_cause_along():
    result = audit(pool(1, (2, 1)), outcome([1], [2]), claims="pareto_optimality")
    assert statuses(result) == {
        "budget_feasibility": "violated",
        "pareto_optimality": "not_applicable",
    }
    assert result.exit_code == 1
    assert not result


def test_claims_that_one_outcome_cannot_settle():
    result = audit(
        pool(1, 1), outcome([1], [0]), claims="tight_sets,incentive_compatibility,feasibility"
    )
    assert statuses(result) == {
        "tight_sets": "not_applicable",
        "incentive_compatibility": "undecided",
        "feasibility": "holds",
    }


def test_a_trade_is_told_in_the_users_names():
    verdict = audit(pool(1, (2, 9), (3, 4)), outcome([1, 0], [0, 0])).checks["no_trading_pair"]
    assert (
        verdict.message == "b would pay 3 for one of a's units, which a values at 2, and has 4 left"
    )


@given(markets(), st.sampled_from([round, Fraction.__floor__, Fraction.__ceil__]))
def test_a_correct_auction_in_cents_passes_with_a_tolerance(market, rounding):
    result = run(market)
    cents = [Fraction(rounding(100 * paid), 100) for paid in result.payments.values()]
    rounded = outcome(list(result.allocation.values()), cents)
    claims = [*NAMES[:-1], "clinching_outcome"]
    assert audit(market, rounded, tolerance="0.01", claims=claims).ok
    for verdict in audit(market, rounded, claims=claims).checks.values():
        assert verdict.status != "violated" or "--tolerance" in verdict.message


def test_a_large_violation_is_not_called_rounding():
    assert (
        "--tolerance"
        not in audit(pool(1, 1), outcome([1], [2])).checks["individual_rationality"].message
    )


@settings(max_examples=300)
@given(st.data())
def test_with_a_tolerance_a_claim_fails_only_if_no_near_payments_save_it(data):
    """All amounts are whole and the tolerance is 1, so thirds are fine enough to search by."""
    whole = st.integers(0, 4)
    market = pool(
        2, *(data.draw(st.tuples(whole, st.none() | st.integers(0, 7))) for _ in range(2))
    )
    x = data.draw(st.sampled_from([[1, 1], [2, 0], [0, 2], [1, 0]]))
    p = [data.draw(st.integers(-2, 7)) for _ in x]
    moves = product([Fraction(k, 3) for k in range(-3, 4)], repeat=2)
    nearby = [by_definition(market, x, [p[0] + first, p[1] + second]) for first, second in moves]
    result = audit(market, outcome(x, p), claims=NAMES, tolerance=1)
    for name, status in statuses(result).items():
        assert (status == "holds") == any(truth[name] for truth in nearby), name


@pytest.mark.parametrize("answer", ["sat", "unsat", "unknown"])
def test_z3_decides_only_the_envy_that_pairs_cannot(monkeypatch, answer):
    if answer != "sat":
        monkeypatch.setattr("z3.Solver.check", lambda _: answer)

    def verdict(market, payment):
        stated = outcome([0, 1], [0, payment])
        return audit(market, stated, claims="envy_freeness", tolerance=1).checks["envy_freeness"]

    status = {"sat": "holds", "unsat": "violated", "unknown": "undecided"}[answer]
    assert verdict(pool(1, 5, 5), 3).status == verdict(pool(1, (9, 3), 9), "2.5").status == status
    assert answer != "unknown" or verdict(pool(1, 5, 5), 3).reason.startswith("Z3 could not tell")
    assert (
        verdict(pool(1, 5, 5), "2.5").status == verdict(pool(1, (9, 3), 9), 2).status == "violated"
    )


def test_a_tolerance_does_not_let_a_payment_pass_its_budget_to_escape_envy():
    stated = outcome([0, 1], [0, "5.01"])
    result = audit(pool(1, (100, 5), (6, 5)), stated, claims="envy_freeness", tolerance="0.01")
    assert result.checks["envy_freeness"].message == (
        "a would rather have b's 1 unit for 5, a gain of 95"
    )


def test_units_over_her_limit_are_worth_nothing_to_the_envious():
    def envy(payment):
        market = Market([Buyer("a", 5, limit=1), Buyer("b", 5)], MultiUnit(3))
        return statuses(audit(market, outcome([1, 2], [2, payment]), claims="envy_freeness"))

    assert envy(4) == {"envy_freeness": "holds"}
    assert envy(1) == {"envy_freeness": "violated"}
    as_table = Market([Buyer("a", 5), Buyer("b", 5)], Table({("a",): 1, ("b",): 3, ("a", "b"): 3}))
    assert audit(as_table, outcome([1, 2], [2, 4]), claims="envy_freeness").ok


def crash(case):
    raise ZeroDivisionError("planted")


@pytest.mark.parametrize(
    "check", [crash, lambda _: None, lambda _: Verdict("proved"), lambda _: undecided("planted")]
)
@pytest.mark.parametrize("broken", NAMES)
def test_nothing_holds_that_rests_on_a_check_without_an_answer(monkeypatch, broken, check):
    monkeypatch.setitem(CLAIMS, broken, replace(CLAIMS[broken], check=check))
    verdicts = judge(case_of(pool(1, 2, 1), outcome([1, 0], [1, 0])), {n: CLAIMS[n] for n in NAMES})
    assert {name: verdict.status for name, verdict in verdicts.items()} == {
        name: "undecided" if broken in (name, *CLAIMS[name].needs) else "holds" for name in NAMES
    }


@pytest.mark.parametrize("wrong", [[0, 0], [0, 1], [2, 0]])
def test_no_welfare_bound_holds_against_a_wrong_optimum(monkeypatch, wrong):
    monkeypatch.setattr("proofs_checks.checks.case.liquid_optimum", lambda *_: wrong)
    result = audit(pool(1, 9, 1), outcome([0, 1], [0, 0]), claims="liquid_welfare,social_welfare")
    assert set(statuses(result).values()) == {"undecided"}


def test_envy_is_judged_for_all_pairs_at_once():
    """Each pair can be made content within the tolerance, but not both pairs together."""
    market = pool(3, (4, 3), (4, 7), (4, 99))
    stated = outcome([0, 1, 2], [0, Fraction(5, 2), 5])
    assert violated(audit(market, stated, claims="envy_freeness", tolerance="0.75")) == {
        "envy_freeness"
    }
    assert audit(market, stated, claims="envy_freeness", tolerance="1.5").ok


def test_envy_may_end_where_the_price_is_out_of_reach():
    """a cannot be made content, but she cannot afford what b may really have paid."""
    stated = outcome([0, 1], [0, 3])
    assert audit(pool(1, (20, 3), 9), stated, claims="envy_freeness", tolerance="0.5").ok


@pytest.mark.parametrize(("paid", "holds"), [("2.5", True), ("2.51", False)])
def test_each_payment_has_its_own_tolerance_in_the_revenue(paid, holds):
    stated = outcome([1, 1], [paid, 0])
    assert audit(pool(2, 1, 1), stated, claims="revenue", tolerance="0.25").ok == holds


def test_who_is_not_listed_got_nothing_and_paid_nothing():
    result = audit(pool(1, (2, 5), (1, 5)), Outcome({"b": 1}, {"a": 1}))
    assert result.checks["pareto_optimality"].witness == {
        "allocation": {"a": 1, "b": 0},
        "payments": {"a": 2, "b": -1},
    }
    assert result.checks["pareto_optimality"].message.endswith("has 4 left")
    nothing = audit(pool(1, 2), Outcome({}, {})).to_json()["checks"]["liquid_welfare"]
    assert nothing["witness"]["liquid_welfare"] == "0"


@pytest.mark.parametrize(
    ("place", "stated"),
    [
        ("allocation", Outcome({"z": 1}, {})),
        ("payments", Outcome({}, {"z": 1})),
        ("trace", Outcome({}, {}, [Step("value", 1, "z", 0)])),
        ("trace", Outcome({}, {}, [Step("start", 0, clinches={"z": 1})])),
        ("trace", Outcome({}, {}, [Step("skip", 0, drop_outs=["z"])])),
    ],
)
def test_an_unknown_buyer_is_an_input_error(place, stated):
    with pytest.raises(InputError, match=f"^{place}: unknown buyer 'z'; expected one of: a$"):
        audit(pool(1, 1), stated)


def test_runs_and_proofs_are_judged_without_tolerance():
    case = case_of(pool(1, (1, 1)), outcome([1], [1 + Fraction(1, 10**30)]))
    assert CLAIMS["budget_feasibility"].check(case).status == "violated"


def test_plurals():
    assert [plural(1, "supply"), plural(1200, "supply"), plural("1", "unit")] == [
        "1 supply",
        "1,200 supplies",
        "1 unit",
    ]
