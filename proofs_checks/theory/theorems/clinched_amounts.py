"""Lemma 3.1. What a buyer is owed is what the paper defines her to clinch.

Let w be the holdings at any point of Algorithm 2, between nothing and what all are owed. Holding
`units` is *harmless* for buyer i if all that the others could still get, they can also get then.
That is so exactly when `units` is at most what she is owed. This does not depend on w, so the order
of the clinches does not matter.
"""

from proofs_checks.theory.axioms import ranks_are_submodular, ranks_are_whole, whole_numbers
from proofs_checks.theory.lemmas.holdings import (
    caps_are_whole,
    no_demand_is_negative,
    she_holds_what_she_is_owed,
    the_caps_always_cover_the_supply,
)
from proofs_checks.theory.lemmas.slack import (
    every_set_has_room_for_what_she_is_owed,
    rivals,
    slack_bounds_what_is_not_owed,
)
from proofs_checks.theory.lemmas.sums import (
    an_empty_set_has_nothing,
    one_of,
    sums_of_counts_are_whole,
    unless_empty,
)
from proofs_checks.theory.logic.notation import (
    Buyer,
    Proof,
    anyone,
    case_of,
    counterexample,
    for_all,
    lemma,
)
from proofs_checks.theory.logic.terms import Bool, Real, all_of, implies, when
from proofs_checks.theory.routine import termwise
from proofs_checks.theory.runs import Moment, u, x
from proofs_checks.theory.theorems.feasibility import feasibility
from proofs_checks.theory.vocabulary import (
    Buyers,
    N,
    Vector,
    at_most,
    constant,
    counts,
    f,
    feasible,
    nobody,
    only,
    size,
    subset,
    vector,
    within,
)


@vector
def changed(z: Vector, i: Buyer, units: Real, k: Buyer) -> Real:
    return when(k == i, units, z[k])


def others_can_get(s: Moment, w: Vector, i: Buyer, z: Vector) -> Bool:
    return all_of(feasible(z), at_most(w, z), at_most(z, u(s)), z[i] == w[i])


@for_all
def harmless(s: Moment, w: Vector, i: Buyer, units: Real, z: Vector) -> Bool:
    return implies(others_can_get(s, w, i, z), feasible(changed(z, i, units)))


@lemma
def clinched_amounts(s: Moment, w: Vector, i: Buyer, units: Real) -> Proof:
    S = counterexample(feasible(w))
    return Proof(
        given=[counts(w), at_most(w, x(s))],
        shows=[harmless(s, w, i, units) == (units <= x(s)[i])],
        by=[
            what_she_is_owed_is_harmless(s, i, units, counterexample(harmless(s, w, i, units))),
            feasibility(s),
            case_of(feasible(x(s)), S),
            *termwise(w(S) <= x(s)(S)),
            no_demand_is_negative(s, anyone),
            an_empty_set_has_nothing(w, nobody),
            more_than_she_is_owed_does_harm(s, w, i, units, w, nobody),
        ],
    )


@lemma
def the_sum_after_a_change(z: Vector, i: Buyer, units: Real, S: Buyers) -> Proof:
    after, rise = changed(z, i, units), units - z[i]
    return Proof(
        shows=[after(S) == z(S) + when(S[i], rise, 0)],
        by=termwise(after(S) == z(S) + within(constant(rise), S)[i]),
    )


@lemma
def what_she_is_owed_is_harmless(s: Moment, i: Buyer, units: Real, z: Vector) -> Proof:
    S, T = counterexample(feasible(changed(z, i, units))), rivals(u(s), i)
    return Proof(
        given=[feasible(z), at_most(z, u(s)), units <= x(s)[i]],
        shows=[feasible(changed(z, i, units))],
        by=[
            the_sum_after_a_change(z, i, units, S),
            case_of(feasible(z), S),
            the_caps_always_cover_the_supply(s),
            every_set_has_room_for_what_she_is_owed(u(s), i, S),
            she_holds_what_she_is_owed(s, i),
            case_of(feasible(z), S & T),
            *termwise(z(S) - z[i] <= z(S & T) + u(s)(S - T) - u(s)[i]),
        ],
    )


@lemma
def she_can_gain_a_unit_or_is_in_a_tight_set(z: Vector, k: Buyer, T: Buyers) -> Proof:
    """Tight sets are closed under union."""
    more = changed(z, k, z[k] + 1)
    S = counterexample(feasible(more))
    return Proof(
        given=[counts(z), feasible(z), z(T) == f(T), ~feasible(more)],
        shows=[S[k], z(S | T) == f(S | T)],
        by=[
            the_sum_after_a_change(z, k, z[k] + 1, S),
            sums_of_counts_are_whole(z, S),
            ranks_are_whole(S),
            whole_numbers(z(S), f(S)),
            ranks_are_submodular(S, T),
            *(case_of(feasible(z), R) for R in (S, S & T, S | T)),
            *termwise(z(S) + z(T) <= z(S & T) + z(S | T)),
        ],
    )


@subset
def wanting(s: Moment, z: Vector, k: Buyer) -> Bool:
    return z[k] < u(s)[k]


@lemma
def more_than_she_is_owed_does_harm(
    s: Moment, w: Vector, i: Buyer, units: Real, z: Vector, T: Buyers
) -> Proof:
    """Give the others more, or grow the tight set T, until all outside it are at their caps."""
    rest = wanting(s, z) - T - only(i)
    k, hers = one_of(rest), changed(z, i, units)
    more = changed(z, k, z[k] + 1)
    S = counterexample(feasible(more))
    return Proof(
        given=[
            harmless(s, w, i, units),
            w[i] <= x(s)[i],
            others_can_get(s, w, i, z),
            counts(z),
            z(T) == f(T),
        ],
        shows=[units <= x(s)[i]],
        induction=u(s)(N) - z(N) + size(~T),
        by=[
            unless_empty(rest),
            case_of(harmless(s, w, i, units), z),
            *(case_of(feasible(hers), R) for R in (T, N)),
            *(the_sum_after_a_change(z, i, units, R) for R in (T, N)),
            *termwise(z(T) + u(s)(~T) - u(s)[i] <= z(N) - z[i]),
            slack_bounds_what_is_not_owed(u(s), i, T),
            she_holds_what_she_is_owed(s, i),
            caps_are_whole(s, k),
            whole_numbers(z[k], u(s)[k]),
            whole_numbers(z[k], 1),
            *(the_sum_after_a_change(z, k, z[k] + 1, R) for R in (T, N)),
            *termwise(more(N) <= u(s)(N) + size(~T)),
            more_than_she_is_owed_does_harm(s, w, i, units, more, T),
            she_can_gain_a_unit_or_is_in_a_tight_set(z, k, T),
            *termwise(z(N) <= u(s)(N) + size(~(S | T))),
            *termwise(size(~(S | T)) + size[k] <= size(~T)),
            more_than_she_is_owed_does_harm(s, w, i, units, z, S | T),
        ],
    )
