"""Finite sets and sums."""

from proofs_checks.theory.axioms import (
    ranks_are_monotone,
    ranks_are_submodular,
    ranks_are_whole,
    sets_are_their_members,
    some_member_is_least,
    whole_numbers,
)
from proofs_checks.theory.logic.notation import (
    Buyer,
    Citation,
    Proof,
    anyone,
    case_of,
    counterexample,
    lemma,
)
from proofs_checks.theory.logic.terms import Real, implies
from proofs_checks.theory.routine import termwise
from proofs_checks.theory.vocabulary import (
    Buyers,
    Vector,
    at_most,
    constant,
    contained,
    counts,
    f,
    feasible,
    least,
    nobody,
    only,
    size,
    total,
    vector,
    whole,
)


def one_of(S: Buyers) -> Buyer:
    return least(size, S)


def unless_empty(S: Buyers) -> Citation:
    """`one_of(S)` is in S, if anyone is."""
    return some_member_is_least(size, S, anyone)


@lemma
def fewer_members_make_a_smaller_set(S: Buyers, T: Buyers, i: Buyer) -> Proof:
    """This makes `size` a measure for induction over sets."""
    return Proof(
        given=[S[i], ~T[i]],
        shows=[size(S & T) >= 0, size(S & T) + 1 <= size(S)],
        by=[*termwise(size(S & T) >= 0), *termwise(size(S & T) + size[i] <= size(S))],
    )


@lemma
def an_empty_set_has_nothing(w: Vector, S: Buyers) -> Proof:
    return Proof(
        given=[contained(S, nobody)],
        shows=[w(S) == 0, f(S) == 0],
        by=[*termwise(w(S) == 0), sets_are_their_members(S, nobody), ranks_are_whole(S)],
    )


@lemma
def one_smaller_term_makes_a_smaller_sum(v: Vector, w: Vector, i: Buyer) -> Proof:
    return Proof(
        given=[at_most(v, w)],
        shows=[total(v) <= total(w), implies(v[i] < w[i], total(v) < total(w))],
        by=termwise(total(v) - v[i] <= total(w) - w[i]),
    )


@lemma
def sums_of_counts_are_whole(w: Vector, S: Buyers) -> Proof:
    i = one_of(S)
    rest = S - only(i)
    return Proof(
        given=[counts(w)],
        shows=[whole(w(S))],
        induction=size(S),
        by=[
            unless_empty(S),
            an_empty_set_has_nothing(w, S),
            fewer_members_make_a_smaller_set(S, ~only(i), i),
            sums_of_counts_are_whole(w, rest),
            *termwise(w(S) == w(rest) + w[i]),
            whole_numbers(w(rest), w[i]),
        ],
    )


@lemma
def ranks_are_not_negative(S: Buyers) -> Proof:
    return Proof(shows=[f(S) >= 0], by=[ranks_are_monotone(nobody, S), ranks_are_whole(S)])


@vector
def alone(i: Buyer) -> Real:
    return f(only(i))


@lemma
def nobody_adds_more_than_she_gets_alone(S: Buyers, T: Buyers) -> Proof:
    i = one_of(S)
    rest = S - only(i)
    return Proof(
        shows=[f(T | S) <= f(T) + alone()(S)],
        induction=size(S),
        by=[
            unless_empty(S),
            an_empty_set_has_nothing(alone(), S),
            ranks_are_monotone(T | S, T),
            fewer_members_make_a_smaller_set(S, ~only(i), i),
            nobody_adds_more_than_she_gets_alone(rest, T),
            ranks_are_submodular(T | rest, only(i)),
            ranks_are_not_negative((T | rest) & only(i)),
            ranks_are_monotone(T | S, T | rest | only(i)),
            *termwise(alone()(S) == alone()(rest) + alone()[i]),
        ],
    )


@lemma
def giving_nothing_is_feasible() -> Proof:
    nothing = constant(0)
    S = counterexample(feasible(nothing))
    return Proof(
        shows=[feasible(nothing)], by=[ranks_are_not_negative(S), *termwise(nothing(S) <= 0)]
    )


@lemma
def nobody_gets_more_than_she_could_alone(y: Vector, i: Buyer) -> Proof:
    return Proof(
        given=[feasible(y)], shows=[y[i] <= f(only(i))], by=[case_of(feasible(y), only(i))]
    )
