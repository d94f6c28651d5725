"""Each verdict of `prove` on generated mechanisms, held against brute force."""

from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest

from proofs_checks.symbolic.solver import Solver
from tests.small_mechanisms import CLAIMS, BruteForce, source_for
from verified_clinch import prove


def decimal(amount):
    return Decimal(amount.numerator) / amount.denominator


def disagreements(seed, folder, counts):
    """A proof is wrong if the grid refutes it, and a violation if its witness shows none."""
    source, path = source_for(seed), folder / f"auction{seed}.py"
    path.write_text(source)
    buyers, budgets = (3, False) if seed % 8 == 7 else (2, seed % 4 == 1)
    proof = prove(f"{path}:mechanism", buyers=buyers, units=1, budgets=budgets, claims=CLAIMS)
    tests_types = "isinstance" in source or "type(" in source
    brutes = [BruteForce(source, number) for number in (Fraction, float)[: 1 + tests_types]]
    broken = set().union(*(brute.broken_on_the_grid(buyers, budgets) for brute in brutes))
    for claim, verdict in proof.checks.items():
        counts[verdict.status] += 1
        if verdict.status == "proved" and claim in broken:
            yield f"seed {seed}: {claim} is proved, but fails on the grid\n{source}"
        if verdict.status == "violated":
            people, lie = verdict.witness["market"].buyers, verdict.witness.get("bid")
            market = tuple(b.value for b in people), tuple(b.budget for b in people)
            judges = [BruteForce(source, decimal)] if "Decimals" in verdict.message else brutes
            if not any(claim in b.broken(*market, [] if lie is None else [lie]) for b in judges):
                yield f"seed {seed}: a false alarm for {claim} on {market}, lie {lie}\n{source}"


@pytest.mark.parametrize(
    "seeds",
    [
        range(7),
        *(pytest.param(range(k, k + 100), marks=pytest.mark.full) for k in range(7, 500, 100)),
    ],
    ids=lambda seeds: f"from_{seeds[0]}",
)
def test_the_prover_agrees_with_brute_force(seeds, tmp_path):
    counts = Counter()
    wrong = [words for seed in seeds for words in disagreements(seed, tmp_path, counts)]
    assert not wrong, "\n".join(wrong)
    assert min(counts["proved"], counts["violated"]) > counts["undecided"], counts


def test_a_prover_that_stops_at_its_first_path_is_caught(tmp_path, monkeypatch):
    exclude = Solver.exclude
    monkeypatch.setattr(Solver, "exclude", lambda self, *_, **__: exclude(self, "true"))
    wrong = (words for seed in range(20) for words in disagreements(seed, tmp_path, Counter()))
    assert any("is proved, but fails" in words for words in wrong)
