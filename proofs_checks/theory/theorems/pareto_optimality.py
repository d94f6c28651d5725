"""Theorem 5.1. Let (y, q) be any allocation with payments within the budgets. If it suits every
buyer and the seller at least as well as the outcome, then it suits none of them better."""

from proofs_checks.theory.lemmas.sums import one_smaller_term_makes_a_smaller_sum
from proofs_checks.theory.lemmas.trades import offer, offers_for_another_allocation_never_add_up
from proofs_checks.theory.logic.notation import Buyer, Proof, for_all, lemma
from proofs_checks.theory.logic.terms import Bool, implies
from proofs_checks.theory.routine import terms_of
from proofs_checks.theory.runs import B, Moment, budgeted, is_end, p, v, x
from proofs_checks.theory.vocabulary import N, Vector, is_allocation


@for_all
def suits_every_buyer(s: Moment, y: Vector, q: Vector, i: Buyer) -> Bool:
    as_well = v(s)[i] * y[i] - q[i] >= v(s)[i] * x(s)[i] - p(s)[i]
    return as_well & implies(budgeted[i], q[i] <= B[i])


@lemma
def pareto_optimality(s: Moment, y: Vector, q: Vector, i: Buyer) -> Proof:
    """Nobody's payment rises by more than her offer, so each rises by just that."""
    return Proof(
        given=[is_end(s), is_allocation(y), suits_every_buyer(s, y, q), q(N) >= p(s)(N)],
        shows=[q(N) == p(s)(N), v(s)[i] * y[i] - q[i] == v(s)[i] * x(s)[i] - p(s)[i]],
        by=[
            offers_for_another_allocation_never_add_up(s, y, i),
            one_smaller_term_makes_a_smaller_sum(
                terms_of(q(N)), terms_of(p(s)(N) + offer(s, y)(N)), i
            ),
        ],
    )
