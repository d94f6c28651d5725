"""Units and demands through a run (Lemmas 3.2 and 3.8, and Proposition 4.3). No money appears."""

from proofs_checks.theory.axioms import (
    most_is_the_least_cut,
    ranks_are_monotone,
    ranks_are_whole,
    sets_are_their_members,
    whole_numbers,
)
from proofs_checks.theory.lemmas.slack import (
    cover_the_supply,
    every_set_has_room_for_what_she_is_owed,
    her_rivals_meet_that_bound,
    nobody_is_owed_less_than_nothing,
    nobody_is_owed_more_than_her_cap,
    rivals,
    she_is_owed_more_as_other_caps_fall,
    slack,
    slack_bounds_what_is_not_owed,
    slack_is_submodular,
    whole_caps_owe_whole_units,
)
from proofs_checks.theory.lemmas.sums import (
    alone,
    fewer_members_make_a_smaller_set,
    nobody_adds_more_than_she_gets_alone,
    one_of,
    ranks_are_not_negative,
    unless_empty,
)
from proofs_checks.theory.logic.notation import Buyer, Proof, anyone, case_of, for_all, lemma
from proofs_checks.theory.logic.terms import Bool, implies, when
from proofs_checks.theory.routine import termwise
from proofs_checks.theory.runs import (
    Moment,
    active,
    age,
    before,
    caps_to_clinch_by,
    d,
    is_start,
    mover,
    new_demand,
    owed,
    the_clinch,
    the_history,
    the_move,
    the_start,
    u,
    x,
)
from proofs_checks.theory.vocabulary import (
    Buyers,
    N,
    Vector,
    bottleneck,
    f,
    feasible,
    only,
    size,
    whole,
)


@lemma
def she_holds_what_she_is_owed(s: Moment, i: Buyer) -> Proof:
    """Also after the clinch, which leaves each cap as it is."""
    return Proof(
        shows=[x(s)[i] == owed(u(s), i), x(s)[i] >= 0],
        by=[
            the_start(s, anyone),
            the_clinch(s, anyone),
            she_is_owed_more_as_other_caps_fall(u(s), caps_to_clinch_by(s), i),
            she_is_owed_more_as_other_caps_fall(caps_to_clinch_by(s), u(s), i),
            nobody_is_owed_less_than_nothing(u(s), i),
        ],
    )


@lemma
def caps_are_whole(s: Moment, i: Buyer) -> Proof:
    r = before(s)
    return Proof(
        shows=[whole(u(s)[i]), u(s)[i] >= 0],
        induction=age(s),
        by=[
            the_history(s),
            the_start(s, i),
            ranks_are_whole(only(i)),
            ranks_are_not_negative(only(i)),
            whole_numbers(f(only(i)), 1),
            caps_are_whole(r, anyone),
            whole_caps_owe_whole_units(u(r), i),
            she_holds_what_she_is_owed(r, i),
            the_move(s, i),
            the_clinch(s, i),
            whole_numbers(x(r)[i], new_demand(s)),
            whole_numbers(u(r)[i], x(r)[i]),
            whole_numbers(0, d(r)[i]),
        ],
    )


@lemma
def units_and_demands_are_whole(s: Moment, i: Buyer) -> Proof:
    """Lemma 3.2."""
    return Proof(
        shows=[whole(x(s)[i]), whole(d(s)[i]), implies(active(s)[i], d(s)[i] >= 1)],
        by=[
            caps_are_whole(s, anyone),
            whole_caps_owe_whole_units(u(s), i),
            she_holds_what_she_is_owed(s, i),
            whole_numbers(u(s)[i], x(s)[i]),
            whole_numbers(0, d(s)[i]),
        ],
    )


@lemma
def one_demand_falls(s: Moment, i: Buyer) -> Proof:
    r, j = before(s), mover(s)
    return Proof(
        given=[~is_start(s)],
        shows=[
            active(r)[j],
            new_demand(s) >= 0,
            new_demand(s) <= d(r)[j],
            u(s)[i] == x(r)[i] + when(i == j, new_demand(s), d(r)[i]),
        ],
        by=[the_move(s, i), the_clinch(s, i), units_and_demands_are_whole(r, j)],
    )


@lemma
def the_caps_always_cover_the_supply(s: Moment) -> Proof:
    """Lemma 3.8 (v): the mover's demand was at most the slack of any set without her."""
    r, j, T = before(s), mover(s), bottleneck(u(s))
    return Proof(
        shows=[cover_the_supply(u(s))],
        induction=age(s),
        by=[
            most_is_the_least_cut(u(s), T),
            the_start(s, anyone),
            nobody_adds_more_than_she_gets_alone(~T, T),
            ranks_are_monotone(N, T | ~T),
            *termwise(alone()(~T) <= u(s)(~T)),
            the_history(s),
            the_caps_always_cover_the_supply(r),
            one_demand_falls(s, anyone),
            most_is_the_least_cut(u(r), T),
            *termwise(u(r)(~T) <= u(s)(~T)),
            she_holds_what_she_is_owed(r, j),
            slack_bounds_what_is_not_owed(u(r), j, T),
            *termwise(u(r)(~T) <= u(s)(~T) + d(r)[j]),
        ],
    )


@lemma
def no_demand_is_negative(s: Moment, i: Buyer) -> Proof:
    return Proof(
        shows=[d(s)[i] >= 0],
        by=[
            the_caps_always_cover_the_supply(s),
            nobody_is_owed_more_than_her_cap(u(s), i),
            she_holds_what_she_is_owed(s, i),
        ],
    )


@lemma
def units_rise_and_caps_fall(s: Moment, i: Buyer) -> Proof:
    """So demands fall, and who has left stays as she is. The mover never clinches."""
    r = before(s)
    return Proof(
        given=[~is_start(s)],
        shows=[
            x(r)[i] <= x(s)[i],
            u(s)[i] <= u(r)[i],
            d(s)[i] >= 0,
            d(r)[i] >= 0,
            implies(i == mover(s), x(s)[i] == x(r)[i]),
        ],
        by=[
            one_demand_falls(s, anyone),
            she_holds_what_she_is_owed(r, i),
            she_holds_what_she_is_owed(s, i),
            she_is_owed_more_as_other_caps_fall(u(s), u(r), i),
            she_is_owed_more_as_other_caps_fall(u(r), u(s), i),
            no_demand_is_negative(s, i),
        ],
    )


@for_all
def within_their_caps(s: Moment, y: Vector, G: Buyers, i: Buyer) -> Bool:
    return implies(G[i], y[i] <= u(s)[i])


@lemma
def what_is_clinched_is_in_nobodys_way(s: Moment, y: Vector, G: Buyers, S: Buyers) -> Proof:
    """The buyers in G can still have any feasible y under their caps, while the rest keep x."""
    i = one_of(S - G)
    T = rivals(u(s), i)
    return Proof(
        given=[feasible(y), within_their_caps(s, y, G)],
        shows=[y(S & G) + x(s)(S - G) <= f(S)],
        induction=size(S),
        by=[
            unless_empty(S - G),
            case_of(feasible(y), S),
            *termwise(y(S & G) + x(s)(S - G) <= y(S)),
            the_caps_always_cover_the_supply(s),
            every_set_has_room_for_what_she_is_owed(u(s), i, S),
            she_holds_what_she_is_owed(s, i),
            fewer_members_make_a_smaller_set(S, T, i),
            what_is_clinched_is_in_nobodys_way(s, y, G, S & T),
            no_demand_is_negative(s, anyone),
            *termwise(
                y(S & G) + x(s)(S - G)
                <= y(S & T & G) + x(s)((S & T) - G) + u(s)(S - T) - u(s)[i] + x(s)[i]
            ),
        ],
    )


@lemma
def a_set_without_slack_shrinks_to_the_active(s: Moment, S: Buyers) -> Proof:
    """It holds all the active. One who has left has rivals without slack, so cut it with those."""
    i = one_of(S - active(s))
    T = rivals(u(s), i)
    return Proof(
        given=[slack(u(s), S) == 0],
        shows=[slack(u(s), active(s)) == 0],
        induction=size(S),
        by=[
            unless_empty(S - active(s)),
            she_holds_what_she_is_owed(s, anyone),
            slack_bounds_what_is_not_owed(u(s), anyone, S),
            sets_are_their_members(S, active(s)),
            her_rivals_meet_that_bound(u(s), i),
            slack_is_submodular(u(s), S, T),
            the_caps_always_cover_the_supply(s),
            most_is_the_least_cut(u(s), S & T),
            most_is_the_least_cut(u(s), S | T),
            fewer_members_make_a_smaller_set(S, T, i),
            a_set_without_slack_shrinks_to_the_active(s, S & T),
        ],
    )


@lemma
def those_who_left_hold_just_what_the_active_cannot_take(s: Moment) -> Proof:
    gone = ~active(s)
    return Proof(
        shows=[x(s)(gone) == f(N) - f(active(s))],
        by=[
            *termwise(u(s)(~N) == 0),
            a_set_without_slack_shrinks_to_the_active(s, N),
            no_demand_is_negative(s, anyone),
            *termwise(x(s)(gone) == u(s)(gone)),
        ],
    )


def leaves(s: Moment, i: Buyer) -> Bool:
    """Buyer i drops out in the step that led to s."""
    return ~is_start(s) & active(before(s))[i] & ~active(s)[i]


@lemma
def nobody_leaves_unless_the_mover_does(s: Moment, i: Buyer) -> Proof:
    """Proposition 4.3 (i). Her rivals have lost all their slack, so the mover is not among them."""
    r, j, T = before(s), mover(s), rivals(u(s), i)
    return Proof(
        given=[leaves(s, i)],
        shows=[leaves(s, j)],
        by=[
            her_rivals_meet_that_bound(u(s), i),
            she_holds_what_she_is_owed(s, i),
            she_holds_what_she_is_owed(r, i),
            slack_bounds_what_is_not_owed(u(r), i, T),
            one_demand_falls(s, anyone),
            *termwise(u(r)(~T) <= u(s)(~T)),
            she_holds_what_she_is_owed(s, j),
            slack_bounds_what_is_not_owed(u(s), j, T),
        ],
    )
