"""Lemma 3.8. The paper defines f_{x,d}(S) as the least of f(W) - x(W) + d(S - V), over V within
both S and W. That is what S can get under its caps, less what it holds: part (ii). So a clinch
leaves x(S) + f_{x,d}(S) as it is, which is part (iii), and at the start that is f(S): part (i).
Between steps, f_{x,d}(N - i) = f_{x,d}(N) = f(N) - x(N): parts (iv) and (v).
"""

from proofs_checks.theory.axioms import most_is_the_least_cut, ranks_are_monotone
from proofs_checks.theory.lemmas.holdings import (
    no_demand_is_negative,
    she_holds_what_she_is_owed,
    the_caps_always_cover_the_supply,
)
from proofs_checks.theory.lemmas.slack import every_set_has_room_for_what_she_is_owed, rivals
from proofs_checks.theory.lemmas.sums import (
    alone,
    fewer_members_make_a_smaller_set,
    nobody_adds_more_than_she_gets_alone,
    one_of,
    unless_empty,
)
from proofs_checks.theory.logic.notation import Buyer, Proof, anyone, lemma
from proofs_checks.theory.logic.terms import Real
from proofs_checks.theory.routine import termwise
from proofs_checks.theory.runs import Moment, d, is_start, the_start, u, x
from proofs_checks.theory.vocabulary import (
    Buyers,
    N,
    bottleneck,
    contained,
    f,
    most,
    only,
    size,
    within,
)


def reach(s: Moment, S: Buyers) -> Real:
    return most(within(u(s), S))


def remaining(s: Moment, S: Buyers) -> Real:
    return reach(s, S) - x(s)(S)


@lemma
def at_the_start_each_set_can_reach_its_rank(s: Moment, S: Buyers) -> Proof:
    caps = within(u(s), S)
    T = bottleneck(caps)
    return Proof(
        given=[is_start(s)],
        shows=[reach(s, S) == f(S)],
        by=[
            most_is_the_least_cut(caps, S),
            *termwise(caps(~S) <= 0),
            the_start(s, anyone),
            nobody_adds_more_than_she_gets_alone(S - T, T),
            ranks_are_monotone(S, T | (S - T)),
            *termwise(alone()(S - T) <= caps(~T)),
        ],
    )


@lemma
def the_remaining_supply_is_the_papers_minimum(s: Moment, S: Buyers, V: Buyers, W: Buyers) -> Proof:
    caps, inner = within(u(s), S), within(u(s), W & V)
    R, T = bottleneck(caps) & S, bottleneck(inner)
    return Proof(
        given=[contained(V, S), contained(V, W)],
        shows=[
            remaining(s, S) <= f(W) - x(s)(W) + d(s)(S - V),
            remaining(s, S) == f(R) - x(s)(R) + d(s)(S - R),
        ],
        by=[
            holdings_leave_room_for_all_that_others_reach(s, V, W),
            most_is_the_least_cut(inner, T),
            most_is_the_least_cut(caps, T),
            no_demand_is_negative(s, anyone),
            she_holds_what_she_is_owed(s, anyone),
            *termwise(caps(~T) - x(s)(S) <= inner(~T) + x(s)(W - V) - x(s)(W) + d(s)(S - V)),
            most_is_the_least_cut(caps, R),
            ranks_are_monotone(R, bottleneck(caps)),
            *termwise(caps(~R) == caps(~bottleneck(caps))),
            *termwise(caps(~R) - x(s)(S) == d(s)(S - R) - x(s)(R)),
        ],
    )


@lemma
def all_that_is_unsold_remains_even_without_her(s: Moment, i: Buyer) -> Proof:
    caps = within(u(s), N)
    return Proof(
        shows=[remaining(s, N) == f(N) - x(s)(N), remaining(s, ~only(i)) == remaining(s, N)],
        by=[
            the_caps_always_cover_the_supply(s),
            most_is_the_least_cut(u(s), bottleneck(caps)),
            *termwise(u(s)(~bottleneck(caps)) <= caps(~bottleneck(caps))),
            most_is_the_least_cut(caps, N),
            *termwise(caps(~N) <= 0),
            she_holds_what_she_is_owed(s, i),
            *termwise(x(s)(N) == x(s)(~only(i)) + x(s)[i]),
        ],
    )


@lemma
def holdings_leave_room_for_all_that_others_reach(s: Moment, V: Buyers, W: Buyers) -> Proof:
    i = one_of(W - V)
    T = rivals(u(s), i)
    caps, inner = within(u(s), W & V), within(u(s), W & T & V)
    R = bottleneck(inner)
    return Proof(
        shows=[reach(s, W & V) + x(s)(W - V) <= f(W)],
        induction=size(W),
        by=[
            unless_empty(W - V),
            most_is_the_least_cut(caps, W),
            *termwise(caps(~W) + x(s)(W - V) <= 0),
            the_caps_always_cover_the_supply(s),
            every_set_has_room_for_what_she_is_owed(u(s), i, W),
            fewer_members_make_a_smaller_set(W, T, i),
            holdings_leave_room_for_all_that_others_reach(s, V, W & T),
            most_is_the_least_cut(inner, R),
            most_is_the_least_cut(caps, R),
            she_holds_what_she_is_owed(s, anyone),
            no_demand_is_negative(s, anyone),
            *termwise(
                caps(~R) + x(s)(W - V)
                <= inner(~R) + x(s)((W & T) - V) + u(s)(W - T) - u(s)[i] + x(s)[i]
            ),
        ],
    )
