"""The certification: a test for each theorem and size. Sizes marked `full` take minutes."""

from functools import cache

import pytest
import sympy

from proofs_checks.model.market import indexed
from proofs_checks.proof.scope import Scope
from proofs_checks.theory import families
from proofs_checks.theory.all_sizes import EXACT, GRID, prove_all_sizes
from tests import paper
from tests.helpers import pool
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


@cache
def proof_for_all_sizes(grid):
    return prove(all_sizes=True, tick=1 if grid else None)


@pytest.mark.parametrize(
    ("grid", "claim"), [*((False, claim) for claim in EXACT), *((True, claim) for claim in GRID)]
)
def test_theorem_for_all_sizes(grid, claim):
    verdict = proof_for_all_sizes(grid).checks[claim]
    assert verdict.status == "proved", verdict


@pytest.mark.full
@pytest.mark.parametrize("seed", range(1, 6))
@pytest.mark.parametrize("grid", [False, True])
def test_no_theorem_for_all_sizes_depends_on_the_solvers_luck(grid, seed):
    verdicts = prove_all_sizes(GRID if grid else EXACT, grid, seed).verdicts
    assert {verdict.status for verdict in verdicts.values()} == {"proved"}


@pytest.mark.full
@pytest.mark.parametrize("options", ["", "--tick 0.01"])
def test_cvc5_agrees_on_every_step_for_all_sizes(clinch, options):
    pytest.importorskip("cvc5")
    assert clinch(f"prove --all-sizes {options} --smtlib steps").code == 0
    second_opinion = clinch("recheck steps")
    assert (second_opinion.code, "cvc5 agrees" in second_opinion.out) == (0, True)


@pytest.mark.parametrize(("buyers", "rank"), [*SIZES, pytest.param(4, 2, marks=pytest.mark.full)])
def test_quiet_updates_commute_in_the_real_ledgers(buyers, rank):
    """What merged paths rest on: by every order of updates, holdings follow the caps alone."""
    for market in Scope(buyers, rank, None, None).templates():
        supply = indexed(market).polymatroid
        ranks = {inside: supply.rank(inside) for inside in paper.subsets(range(buyers))}
        first = ledger_for(supply, [supply.rank([i]) + 1 for i in range(buyers)])
        first.start()
        seen, stack = set(), [first]
        while stack:
            ledger = stack.pop()
            cuts = {
                s: rank + sum(ledger.caps) - paper.total(ledger.caps, s)
                for s, rank in ranks.items()
            }
            for i, (cap, held) in enumerate(zip(ledger.caps, ledger.held, strict=True)):
                assert held == supply.total + cap - min(cuts[s] for s in cuts if i not in s)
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
