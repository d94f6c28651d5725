"""Theorem 5.4. At the end, 2 LW(x) + tick * f(N) >= LW(y) for any allocation y. The exact auction
has a tick of 0, and so reaches half of the greatest liquid welfare."""

from proofs_checks.theory.lemmas.welfare import LW
from proofs_checks.theory.logic.notation import Proof, lemma
from proofs_checks.theory.runs import Moment, is_end, tick, x
from proofs_checks.theory.theorems.revenue import revenue
from proofs_checks.theory.vocabulary import N, Vector, f, is_allocation


@lemma
def liquid_welfare(s: Moment, y: Vector) -> Proof:
    return Proof(
        given=[is_end(s), is_allocation(y)],
        shows=[LW(s, x(s)) + LW(s, x(s)) + tick * f(N) >= LW(s, y)],
        by=[revenue(s, y)],
    )
