"""The certification: a test for each theorem and size. Sizes marked `full` take minutes."""

from functools import cache

import pytest
import sympy
import z3
from hypothesis import given

from proofs_checks.model.market import indexed
from proofs_checks.model.shapes.listed import members
from proofs_checks.proof.scope import Scope
from proofs_checks.theory import families
from proofs_checks.theory.lemmas import LEMMAS, Lemma, Model, Purse, prove_lemma
from tests import paper
from tests.helpers import odd_markets, pool
from verified_clinch import prove, run
from verified_clinch.auction.ledgers import ledger_for

THEOREMS = {
    "feasibility": "lemma_3.2",
    "budget_feasibility": "theorem_3.4",
    "incentive_compatibility": "theorem_3.6",
    "individual_rationality": "theorem_3.6",
    "all_goods_sold": "theorem_3.7",
    "tight_sets": "theorem_4.2",
    "pareto_optimality": "theorem_5.1",
    "liquid_welfare": "theorem_5.4",
    "social_welfare": "theorem_5.6",
    "revenue": "theorem_5.7",
    "no_trading_pair": "theorem_A.2",
}
QUICK, FULL = [(2, 4), (3, 1)], [(3, 2), (2, 8), (4, 1), (3, 3)]
SIZES = [
    pytest.param(
        *size, id="{}_buyers-rank_{}".format(*size), marks=[pytest.mark.full] * (size in FULL)
    )
    for size in QUICK + FULL
]


@cache
def proof_for(buyers, rank):
    return prove(buyers=buyers, rank=rank, jobs=2)


@pytest.mark.parametrize("claim", THEOREMS, ids=[f"{n}-{claim}" for claim, n in THEOREMS.items()])
@pytest.mark.parametrize(("buyers", "rank"), SIZES)
def test_theorem(buyers, rank, claim):
    verdict = proof_for(buyers, rank).checks[claim]
    assert verdict.status == "proved", verdict


@pytest.mark.parametrize("lemma", LEMMAS)
@pytest.mark.parametrize("buyers", [1, 2, 3, pytest.param(4, marks=pytest.mark.full)])
def test_step_lemma_for_supplies_of_any_size(buyers, lemma):
    assert prove_lemma(LEMMAS[lemma], buyers).status == "proved"


def test_a_false_or_vacuous_lemma_is_not_proved():
    def without_the_invariant(state):
        yield Lemma([], [state.by_definition(1) == state.remaining(1)])

    def vacuous(state):
        yield Lemma([*state.invariant(), state.d[0] < 0], [z3.BoolVal(False)])

    assert prove_lemma(without_the_invariant, 2).status == "violated"
    assert prove_lemma(vacuous, 2).status == "undecided"


@given(odd_markets())
def test_the_lemmas_model_takes_the_engines_steps(market):
    f, ids = paper.rank_function(market), indexed(market).ids
    ranks = [f(frozenset(members(mask))) for mask in range(1 << len(ids))]
    state = Model(ranks, [0] * len(ids), [ranks[1 << i] + 1 for i in range(len(ids))])
    left, updated = [buyer.budget for buyer in market.buyers], {}
    for step in run(market, every_step=True).trace:
        if step.buyer:
            j = ids.index(step.buyer)
            state, updated[j] = state.lower(j, state.d[j] - step.demand), step.price
        for i, name in enumerate(ids):
            assert state.amount(i) == step.clinches.get(name, 0)
            left[i] = None if left[i] is None else left[i] - step.price * state.amount(i)
            state = state.clinch(i)
            if left[i] is not None and state.d[i] and step.price:
                phase = 1 if i not in updated else 2 if updated[i] == step.price else 3
                purse = Purse(
                    step.price, left[i], state.d[i], ranks[1 << i] + 1 - state.x[i], phase
                )
                assert all(fact for condition, fact in purse.cases() if condition)
        assert all(state.invariant() + state.settled())


@pytest.mark.parametrize(("buyers", "rank"), [*SIZES, pytest.param(4, 2, marks=pytest.mark.full)])
def test_quiet_updates_commute_in_the_real_ledgers(buyers, rank):
    """What merged paths rest on: by every order of updates, holdings follow the caps alone."""
    for market in Scope(buyers, rank, None, None, True).templates():
        supply = indexed(market).polymatroid
        ranks = [supply.rank(members(mask)) for mask in range(1 << buyers)]
        first = ledger_for(supply, [ranks[1 << i] + 1 for i in range(buyers)])
        first.start()
        seen, stack = set(), [first]
        while stack:
            ledger = stack.pop()
            model = Model(ranks, [0] * buyers, ledger.caps)
            assert ledger.held == [model.amount(i) for i in range(buyers)]
            if tuple(ledger.caps) not in seen:
                seen.add(tuple(ledger.caps))
                for j, (cap, held) in enumerate(zip(ledger.caps, ledger.held, strict=True)):
                    for lower in {cap - 1, held} if cap > held else ():
                        stack.append(ledger.copy())
                        stack[-1].lower(j, lower)


def test_proposition_5_5_for_every_k():
    k, reached, bound = families.k, families.clinching_family(), families.truthful_family()
    assert sympy.simplify(reached.ratio - k / (2 * k - 1)) == 0
    assert sympy.simplify(bound.ratio - 3 / (4 - 2 / k)) == 0
    assert (reached.limit, bound.limit) == (sympy.Rational(1, 2), sympy.Rational(3, 4))
    for size in 2, 3, 10, 1000:
        result = run(pool(size, (1, size), (size, size)))
        assert result.liquid_welfare / result.optimal_liquid_welfare == reached.ratio.subs(k, size)
    with pytest.raises(families.UndecidedError):
        families.at_most(k, 7)
