"""The theorems for all sizes: what they assume and say is true, and they can fail."""

import random
import re
import sys
from fractions import Fraction
from functools import cache
from itertools import cycle, starmap

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs_checks.model import rules
from proofs_checks.model.kinds.function import Function
from proofs_checks.model.rules import ExactRules, GridRules
from proofs_checks.theory import axioms, runs
from proofs_checks.theory.all_sizes import AXIOMS, EXACT, GRID, prove_all_sizes
from proofs_checks.theory.logic.notation import Fact
from proofs_checks.theory.logic.terms import all_of
from proofs_checks.theory.vocabulary import f, most
from tests import paper
from tests.finite_models import Model, run_by_the_rules
from tests.helpers import odd_markets, pool
from verified_clinch import Buyer, Market, Outcome, audit, run, strategies

KINDS = ["multi_unit", "matching", "ad_slots", "network", "table", "function"]
STATEMENTS = {
    fact for claim, facts in (GRID | EXACT).items() if claim != "step_lemmas" for fact in facts
}
MODULES = [module for name, module in sorted(sys.modules.items()) if ".theory." in name]
FACTS = list(
    {item: 0 for each in MODULES for item in vars(each).values() if isinstance(item, Fact)}
)


@cache
def models():
    """Random supplies of every kind, with tight budgets and ties, exact and on two grids."""
    supplies, rng = [], random.Random(0)

    @settings(max_examples=40)
    @given(
        st.sampled_from(["abc", "abcd"]).flatmap(
            lambda ids: st.tuples(st.just(ids), strategies.supplies(list(ids), max_units=3))
        )
    )
    def collect(supply):
        supplies.append(supply)

    def market_for(ids, supply):
        values, budgets = [0, 1, 2, 2, 3, 5, 5], [None, 0, 1, 2, 3, "7/2", 4, 6]
        return Market(
            [Buyer(name, rng.choice(values), rng.choice(budgets)) for name in ids], supply
        )

    collect()
    markets = sorted(starmap(market_for, supplies), key=lambda market: -run(market).revenue)
    ticks = cycle([1, Fraction(2, 3)])
    return [
        Model(market, tick, rng)
        for market in (*markets[:8], pool(2, 1))
        for tick in (0, next(ticks))
    ]


def fails_somewhere(formula, variables, draws):
    models()[0].rng.seed(0)
    return any(
        not model.value(formula, model.draw_for(variables))
        for model in models()
        for _ in range(draws)
    )


@pytest.mark.parametrize("axiom", AXIOMS, ids=lambda axiom: axiom.name)
def test_each_axiom_is_true_in_random_finite_models(axiom):
    assert not fails_somewhere(axiom.content(), axiom.variables, draws=20)


def test_a_false_axiom_would_be_noticed():
    (one, other), (caps, _) = (
        axioms.ranks_are_submodular.variables,
        axioms.most_is_the_least_cut.variables,
    )
    assert fails_somewhere(
        f(one & other) + f(one | other) >= f(one) + f(other), (one, other), draws=20
    )
    assert fails_somewhere(most(caps) <= f(other), (caps, other), draws=20)


@pytest.mark.parametrize("kind", KINDS)
def test_the_engine_takes_only_the_steps_of_the_theorems(kind):
    """Every rule, for every buyer at every step, with ties in the listed order."""
    steps = runs.the_start, runs.the_move, runs.the_clinch, runs.the_order_of_ties
    formula = all_of(*(axiom.content() for axiom in steps))

    @settings(max_examples=8)
    @given(odd_markets(kinds=None if kind == "function" else [kind], max_buyers=4, max_units=3))
    def check(market):
        if kind == "function":
            rank, ids = paper.rank_function(market), [buyer.id for buyer in market.buyers]
            supply = Function(lambda names: rank(frozenset(map(ids.index, names))))
            market = Market(market.buyers, supply)
        assert Model(market, 0, random.Random(0)).everywhere(formula, runs.the_move.variables)

    check()


@settings(max_examples=25)
@given(odd_markets(max_buyers=4, max_units=3), st.integers(1, 6))
def test_the_engine_on_a_grid_ends_where_the_rules_do_in_listed_order(market, prices):
    tick = Fraction(max(1, *(buyer.bid for buyer in market.buyers)), prices)
    result, end = run(market, tick=tick, replay=True), run_by_the_rules(market, tick)
    assert (tuple(result.allocation.values()), tuple(result.payments.values())) == (end.x, end.p)


@pytest.mark.parametrize(
    "theorem",
    [
        pytest.param(fact, id=fact.name, marks=[pytest.mark.full] * (fact not in STATEMENTS))
        for fact in FACTS
        if fact not in AXIOMS
    ],
)
def test_real_runs_meet_each_theorems_premises_and_bear_it_out(theorem):
    proof, met = theorem.content(), 0
    models()[0].rng.seed(0)  # which all models share
    premise, conclusion = all_of(*proof.given), all_of(*proof.shows)
    for _ in range(50):
        for model in models():
            if (values := model.search(premise, theorem.variables)) is not None:
                assert model.value(conclusion, values)
                met += any(model.ends[0].p)
        if met >= 5:
            return
    pytest.fail("hardly any run with payments meets the premises")


def test_each_axiom_and_lemma_has_a_name_of_its_own():
    """The evidence is kept by name."""
    assert len({fact.name for fact in FACTS}) == len(FACTS) > len(AXIOMS)


@pytest.mark.parametrize("grid", [False, True])
def test_what_is_false_or_has_no_theorem_is_undecided(grid):
    claims = ["envy_freeness", "budget_truthfulness", "follows", "reserve_price"]
    claims += ["revenue", "liquid_welfare", "tight_sets"] if grid else ["grid_revenue"]
    result = prove_all_sizes(claims, grid)
    assert all(v.status == "undecided" and v.reason for v in result.verdicts.values())
    assert (list(result.verdicts), result.scripts, result.evidence) == (claims, {}, {})


CLINCHED, CAN_WAIT, IS_DUE = rules.clinched, ExactRules.can_wait, ExactRules.is_due


def charging(price):
    return lambda her, owed: CLINCHED(her._replace(price=price(her)), owed)._replace(
        price=her.price
    )


def late(rule):
    """The budget is held against one unit fewer."""
    return lambda book, her, move: rule(
        book, her if her.budget is None else her._replace(budget=her.budget + move.price), move
    )


def budgets_first(book, her, move):
    return CAN_WAIT(book, her, move._replace(by_value=True))


def in_any_order(book, her, move):
    return (her.demand <= 0) | (move.price <= her.bid)


# A change to the rules, the claim that it breaks, and a market in which it does.
PLANTED = {
    "clinch one unit more": (
        {"clinched": lambda her, owed: CLINCHED(her, owed + 1)},
        "feasibility",
        pool(1, 1, 2),
    ),
    "clinch one unit fewer": (
        {"clinched": lambda her, owed: CLINCHED(her, owed - 1)},
        "all_goods_sold",
        pool(2, 9, (9, 2)),
    ),
    "charge the next price": (
        {"clinched": charging(lambda her: her.price + 1)},
        "individual_rationality",
        pool(1, 2, 2),
    ),
    "charge the bid": (
        {"clinched": charging(lambda her: her.bid)},
        "incentive_compatibility",
        pool(2, (9, 2), (9, 2)),
    ),
    "charge nothing": ({"clinched": charging(lambda her: 0)}, "revenue", pool(2, (9, 9), (1, 4))),
    "lower a demand late": (
        {"ExactRules.is_due": late(IS_DUE), "ExactRules.can_wait": late(CAN_WAIT)},
        "budget_feasibility",
        pool(1, (2, 9), (2, 1)),
    ),
    "drop out when a budget first binds": (
        {"ExactRules.lowers": lambda book, her, move: move.demand == 0},
        "liquid_welfare",
        pool(8, (9, 9), (3, 9), (9, 9)),
    ),
    "leave a demand as it is": (
        {"ExactRules.lowers": lambda book, her, move: move.demand == her.demand},
        "termination",
        pool(2, (1, 4), (3, 2)),
    ),
    "let budgets go before values": (
        {"ExactRules.can_wait": budgets_first},
        "no_trading_pair",
        pool(2, (9, 2), (1, 2)),
    ),
    "start from a demand of f(i)": (
        {"ExactRules.opening": GridRules.opening},
        "tight_sets",
        pool(2, (1, 2), (3, 9)),
    ),
    "let one price run ahead on the grid": (
        {"GridRules.can_wait": in_any_order},
        "grid_revenue",
        pool(2, (3, 9), (3, 2)),
    ),
}


def is_refuted(claim, market):
    """Whether runs by the rules, as they now are, contradict a theorem of the claim."""
    rng, tick = random.Random(0), 0 if claim in EXACT else 1
    for _ in range(8):
        model = Model(market, tick, rng, run_by_the_rules)
        for theorem in (GRID | EXACT)[claim]:
            proof = theorem.content()
            if model.search(all_of(*proof.given, ~all_of(*proof.shows)), theorem.variables):
                return True
    return False


@pytest.mark.parametrize(
    "change",
    [pytest.param(change, marks=[pytest.mark.full] * (k >= 6)) for k, change in enumerate(PLANTED)],
)
def test_a_planted_change_makes_a_theorem_false_and_its_proof_fail(change, monkeypatch):
    patches, claim, market = PLANTED[change]
    assert not is_refuted(claim, market)
    for name, patch in patches.items():
        monkeypatch.setattr(f"proofs_checks.model.rules.{name}", patch)
    assert is_refuted(claim, market)
    result = prove_all_sizes([claim], grid=claim not in EXACT)
    assert (result.verdicts[claim].status, result.evidence) == ("undecided", {})
    assert re.fullmatch(r"the step \w+ does not follow", result.verdicts[claim].reason)


def test_a_change_of_prices_spares_the_theorems_about_units(monkeypatch):
    monkeypatch.setattr(rules, "clinched", charging(lambda her: her.bid))
    assert list(prove_all_sizes(["budget_feasibility", "feasibility"]).evidence) == ["feasibility"]


def test_rules_that_allow_no_step_prove_nothing(monkeypatch):
    monkeypatch.setattr(ExactRules, "is_due", lambda *_: False)
    assert prove_all_sizes(["termination"]).verdicts["termination"].status == "undecided"
    monkeypatch.setattr(GridRules, "is_due", lambda *_: False)
    assert "satisfiable" in prove_all_sizes(["revenue"]).verdicts["revenue"].reason


@pytest.mark.parametrize("rule", ["opening", "is_due", "can_wait", "lowers", "updated", "skips_to"])
def test_replay_reads_the_same_rules(rule, monkeypatch):
    market = pool(40, (9, 50), (8, 60), (1, 30))
    result = run(market)
    assert audit(market, Outcome(result.allocation, result.payments, result.trace)).ok
    wrong = {"opening": GridRules.opening, "updated": GridRules.updated}.get(rule, lambda *_: False)
    monkeypatch.setattr(ExactRules, rule, wrong)
    report = audit(market, Outcome(result.allocation, result.payments, result.trace))
    assert report.checks["trace_replay"].status == "violated"


def test_truthfulness_needs_ties_to_be_broken_without_looking_at_bids():
    """The paper says only "pick such a buyer"."""

    def outcome_for(bids):
        units, payments, _ = paper.auction(
            bids,
            [1, 1],
            lambda buyers: min(len(buyers), 1),
            pick=lambda due: min(due, key=bids.__getitem__),
        )
        return units[1], payments[1]

    assert (outcome_for([3, 2]), outcome_for([3, 4])) == ((0, 0), (1, 1))
