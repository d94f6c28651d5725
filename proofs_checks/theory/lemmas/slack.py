"""What buyers are owed under caps, whichever auction set them.

The slack of a set T is by how much T's rank and the others' caps exceed the supply. It is
submodular. A buyer's cap exceeds what she is owed by the least slack of a set without her.
"""

from proofs_checks.theory.axioms import (
    most_is_the_least_cut,
    ranks_are_monotone,
    ranks_are_submodular,
    ranks_are_whole,
    whole_numbers,
)
from proofs_checks.theory.lemmas.sums import sums_of_counts_are_whole
from proofs_checks.theory.logic.notation import Buyer, Proof, for_all, lemma
from proofs_checks.theory.logic.terms import Bool, Real
from proofs_checks.theory.routine import termwise
from proofs_checks.theory.runs import owed
from proofs_checks.theory.vocabulary import (
    Buyers,
    N,
    Vector,
    bottleneck,
    counts,
    f,
    most,
    only,
    subset,
    whole,
    within,
)


def slack(caps: Vector, T: Buyers) -> Real:
    return f(T) + caps(~T) - f(N)


def cover_the_supply(caps: Vector) -> Bool:
    """No slack is negative."""
    return most(caps) >= f(N)


@subset
def rivals(caps: Vector, i: Buyer, k: Buyer) -> Bool:
    """A set without i of the least slack."""
    return bottleneck(within(caps, ~only(i)))[k] & (k != i)


@lemma
def slack_is_submodular(caps: Vector, S: Buyers, T: Buyers) -> Proof:
    return Proof(
        shows=[slack(caps, S & T) + slack(caps, S | T) <= slack(caps, S) + slack(caps, T)],
        by=[
            ranks_are_submodular(S, T),
            *termwise(caps(~(S & T)) + caps(~(S | T)) <= caps(~S) + caps(~T)),
        ],
    )


@lemma
def slack_bounds_what_is_not_owed(caps: Vector, i: Buyer, T: Buyers) -> Proof:
    others = within(caps, ~only(i))
    return Proof(
        given=[~T[i]],
        shows=[caps[i] - owed(caps, i) <= slack(caps, T)],
        by=[most_is_the_least_cut(others, T), *termwise(others(~T) + caps[i] <= caps(~T))],
    )


@lemma
def her_rivals_meet_that_bound(caps: Vector, i: Buyer) -> Proof:
    others, T = within(caps, ~only(i)), rivals(caps, i)
    return Proof(
        shows=[~T[i], caps[i] - owed(caps, i) == slack(caps, T)],
        by=[
            slack_bounds_what_is_not_owed(caps, i, T),
            most_is_the_least_cut(others, T),
            ranks_are_monotone(T, bottleneck(others)),
            *termwise(caps(~T) <= others(~bottleneck(others)) + caps[i]),
        ],
    )


@lemma
def nobody_is_owed_less_than_nothing(caps: Vector, i: Buyer) -> Proof:
    others = within(caps, ~only(i))
    return Proof(
        shows=[owed(caps, i) >= 0],
        by=[most_is_the_least_cut(others, N), *termwise(others(~N) <= 0)],
    )


@lemma
def nobody_is_owed_more_than_her_cap(caps: Vector, i: Buyer) -> Proof:
    return Proof(
        given=[cover_the_supply(caps)],
        shows=[owed(caps, i) <= caps[i]],
        by=[her_rivals_meet_that_bound(caps, i), most_is_the_least_cut(caps, rivals(caps, i))],
    )


@lemma
def whole_caps_owe_whole_units(caps: Vector, i: Buyer) -> Proof:
    T = rivals(caps, i)
    return Proof(
        given=[counts(caps)],
        shows=[whole(owed(caps, i))],
        by=[
            her_rivals_meet_that_bound(caps, i),
            sums_of_counts_are_whole(caps, ~T),
            ranks_are_whole(T),
            ranks_are_whole(N),
            whole_numbers(f(T), caps(~T)),
            whole_numbers(f(T) + caps(~T), f(N)),
            whole_numbers(caps[i], slack(caps, T)),
        ],
    )


@for_all
def lower_for_the_others(low: Vector, high: Vector, i: Buyer, k: Buyer) -> Bool:
    return (k == i) | (low[k] <= high[k])


@lemma
def she_is_owed_more_as_other_caps_fall(low: Vector, high: Vector, i: Buyer) -> Proof:
    T = rivals(high, i)
    return Proof(
        given=[lower_for_the_others(low, high, i)],
        shows=[owed(high, i) <= owed(low, i)],
        by=[
            her_rivals_meet_that_bound(high, i),
            slack_bounds_what_is_not_owed(low, i, T),
            *termwise(low(~T) - low[i] <= high(~T) - high[i]),
        ],
    )


@lemma
def every_set_has_room_for_what_she_is_owed(caps: Vector, i: Buyer, S: Buyers) -> Proof:
    """Even if her rivals in S take their rank, and the rest of S their caps."""
    T = rivals(caps, i)
    return Proof(
        given=[cover_the_supply(caps), S[i]],
        shows=[~T[i], f(S & T) + caps(S - T) - caps[i] + owed(caps, i) <= f(S)],
        by=[
            her_rivals_meet_that_bound(caps, i),
            ranks_are_submodular(S, T),
            most_is_the_least_cut(caps, S | T),
            *termwise(caps(S - T) + caps(~(S | T)) <= caps(~T)),
        ],
    )
