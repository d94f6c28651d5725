"""Theorem 3.7. At the end, x(N) = f(N). Thanks to the free start, no competition is assumed."""

from proofs_checks.theory.lemmas.holdings import (
    those_who_left_hold_just_what_the_active_cannot_take,
)
from proofs_checks.theory.lemmas.sums import an_empty_set_has_nothing
from proofs_checks.theory.logic.notation import Proof, lemma
from proofs_checks.theory.routine import termwise
from proofs_checks.theory.runs import Moment, active, is_end, x
from proofs_checks.theory.vocabulary import N, f


@lemma
def all_goods_sold(s: Moment) -> Proof:
    return Proof(
        given=[is_end(s)],
        shows=[x(s)(N) == f(N)],
        by=[
            those_who_left_hold_just_what_the_active_cannot_take(s),
            an_empty_set_has_nothing(x(s), active(s)),
            *termwise(x(s)(N) == x(s)(~active(s))),
        ],
    )
