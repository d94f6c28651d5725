"""Theorem A.2. If any share of a unit can pass from j to i at the end, then either v_i <= v_j, or
i has less than v_j left of a budget."""

from proofs_checks.theory.axioms import more_units_cost_more, ranks_are_whole, whole_numbers
from proofs_checks.theory.lemmas.sums import sums_of_counts_are_whole
from proofs_checks.theory.logic.notation import Buyer, Proof, anyone, case_of, counterexample, lemma
from proofs_checks.theory.logic.terms import Bool, Real, when
from proofs_checks.theory.routine import termwise
from proofs_checks.theory.runs import Moment, budgeted, is_end, left, p, the_market, v, x
from proofs_checks.theory.theorems.budget_feasibility import budget_feasibility
from proofs_checks.theory.theorems.feasibility import feasibility
from proofs_checks.theory.theorems.pareto_optimality import pareto_optimality
from proofs_checks.theory.vocabulary import (
    Buyers,
    N,
    Vector,
    constant,
    f,
    feasible,
    is_allocation,
    vector,
    within,
)


@vector
def passed(y: Vector, amount: Real, j: Buyer, i: Buyer, k: Buyer) -> Real:
    """The vector y, with an amount passed from j to i."""
    return y[k] + when(k == i, amount, 0) - when(k == j, amount, 0)


def can_pass(y: Vector, share: Real, j: Buyer, i: Buyer) -> Bool:
    return (share > 0) & (share <= y[j]) & feasible(passed(y, share, j, i))


@lemma
def no_trading_pair(s: Moment, share: Real, j: Buyer, i: Buyer) -> Proof:
    """Selling a unit at the giver's value would be a Pareto improvement."""
    y, q = passed(x(s), 1, j, i), passed(p(s), v(s)[j], j, i)
    price = constant(v(s)[j])
    return Proof(
        given=[is_end(s), can_pass(x(s), share, j, i)],
        shows=[(v(s)[i] <= v(s)[j]) | (budgeted[i] & (left(s, i) < v(s)[j]))],
        by=[
            feasibility(s),
            where_a_share_can_pass_a_unit_can(x(s), share, j, i),
            the_market(s, j),
            budget_feasibility(s, anyone),
            more_units_cost_more(v(s)[i], x(s)[i] + 1, y[i]),
            more_units_cost_more(v(s)[j], x(s)[j] - 1, y[j]),
            *termwise(p(s)(N) + price[i] <= q(N) + price[j]),
            pareto_optimality(s, y, q, i),
        ],
    )


@lemma
def where_a_share_can_pass_a_unit_can(y: Vector, share: Real, j: Buyer, i: Buyer) -> Proof:
    z = passed(y, 1, j, i)
    S = counterexample(feasible(z))
    return Proof(
        given=[is_allocation(y), can_pass(y, share, j, i)],
        shows=[is_allocation(z)],
        by=[
            whole_numbers(y[anyone], 1),
            the_sum_after_passing(y, 1, j, i, S),
            the_sum_after_passing(y, share, j, i, S),
            case_of(feasible(y), S),
            case_of(feasible(passed(y, share, j, i)), S),
            sums_of_counts_are_whole(y, S),
            ranks_are_whole(S),
            whole_numbers(y(S), f(S)),
        ],
    )


@lemma
def the_sum_after_passing(y: Vector, amount: Real, j: Buyer, i: Buyer, S: Buyers) -> Proof:
    z, inside = passed(y, amount, j, i), within(constant(amount), S)
    return Proof(
        shows=[z(S) == y(S) + when(S[i], amount, 0) - when(S[j], amount, 0)],
        by=termwise(z(S) == y(S) + inside[i] - inside[j]),
    )
