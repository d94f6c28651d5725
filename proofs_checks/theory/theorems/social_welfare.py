"""Theorem 5.6. The social welfare at the end is at least the liquid welfare of any allocation."""

from proofs_checks.theory.lemmas.sums import one_of
from proofs_checks.theory.lemmas.trades import offer, offers_for_another_allocation_never_add_up
from proofs_checks.theory.lemmas.welfare import LW, SW
from proofs_checks.theory.logic.notation import Proof, anyone, lemma
from proofs_checks.theory.routine import termwise
from proofs_checks.theory.runs import Moment, is_end
from proofs_checks.theory.theorems.individual_rationality import individual_rationality
from proofs_checks.theory.vocabulary import N, Vector, is_allocation


@lemma
def social_welfare(s: Moment, y: Vector) -> Proof:
    """As p_i <= v_i x_i, a buyer's offer is at least what y adds in liquid worth."""
    return Proof(
        given=[is_end(s), is_allocation(y)],
        shows=[SW(s) >= LW(s, y)],
        by=[
            offers_for_another_allocation_never_add_up(s, y, one_of(N)),
            individual_rationality(s, anyone),
            *termwise(LW(s, y) <= SW(s) + offer(s, y)(N)),
        ],
    )
