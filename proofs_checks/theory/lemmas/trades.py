"""Buyers would not pay, in all, to move from the outcome to another allocation y.

A buyer's *offer* is the most that she could pay to have y_i in place of x_i. One who leaves offers
at most the lowest active bid for each unit more, and asks at least that for each unit fewer. Those
who have left can only gain what y takes from the active, and the lowest bid only rises.
"""

from proofs_checks.theory.axioms import (
    higher_prices_cost_more,
    more_units_cost_more,
    some_member_is_least,
    whole_numbers,
)
from proofs_checks.theory.lemmas.holdings import (
    leaves,
    those_who_left_hold_just_what_the_active_cannot_take,
    units_and_demands_are_whole,
    units_rise_and_caps_fall,
)
from proofs_checks.theory.lemmas.prices import (
    a_lowered_demand_is_all_that_she_can_pay_for,
    first_cap,
    the_clock_rises_and_demands_stay_affordable,
    who_has_left_stays_as_she_is,
)
from proofs_checks.theory.lemmas.sums import (
    an_empty_set_has_nothing,
    nobody_gets_more_than_she_could_alone,
    one_smaller_term_makes_a_smaller_sum,
)
from proofs_checks.theory.logic.notation import Buyer, Citation, Proof, anyone, case_of, lemma
from proofs_checks.theory.logic.terms import Bool, Real, implies, when
from proofs_checks.theory.routine import terms_of, termwise
from proofs_checks.theory.runs import (
    Moment,
    active,
    age,
    before,
    budgeted,
    is_end,
    is_start,
    left,
    the_history,
    the_market,
    the_move,
    the_start,
    v,
    x,
)
from proofs_checks.theory.vocabulary import (
    N,
    Vector,
    f,
    feasible,
    is_allocation,
    least,
    vector,
)


def is_held_back(s: Moment, y: Vector, i: Buyer) -> Bool:
    """The change is worth more to her than she has left."""
    return budgeted[i] & (left(s, i) < v(s)[i] * (y[i] - x(s)[i]))


@vector
def offer(s: Moment, y: Vector, i: Buyer) -> Real:
    return when(is_held_back(s, y, i), left(s, i), v(s)[i] * (y[i] - x(s)[i]))


def lowest_bid(s: Moment) -> Real:
    return v(s)[least(v(s), active(s))]


def _bounded(amount: Real, bound: Real | int, strictly: Bool) -> list[Bool]:
    return [amount <= bound, implies(strictly, amount < bound)]


def _termwise_and_strictly_at(i: Buyer, low: Real, high: Real) -> Citation:
    return one_smaller_term_makes_a_smaller_sum(terms_of(low), terms_of(high), i)


@lemma
def who_leaves_wants_no_more_at_the_lowest_bid(s: Moment, i: Buyer) -> Proof:
    r = before(s)
    rate = lowest_bid(r)
    return Proof(
        given=[leaves(s, i), x(s)[i] < first_cap(i)],
        shows=[(v(s)[i] <= rate) | (budgeted[i] & (left(s, i) < rate))],
        by=[
            the_history(s),
            some_member_is_least(v(r), active(r), i),
            the_move(s, anyone),
            units_rise_and_caps_fall(s, i),
            a_lowered_demand_is_all_that_she_can_pay_for(s, i),
            the_clock_rises_and_demands_stay_affordable(s, i),
        ],
    )


@lemma
def who_leaves_offers_at_most_the_lowest_bid(s: Moment, y: Vector, i: Buyer) -> Proof:
    r = before(s)
    rate, change = lowest_bid(r), y[i] - x(s)[i]
    return Proof(
        given=[is_allocation(y), leaves(s, i)],
        shows=_bounded(offer(s, y)[i], rate * change, strictly=is_held_back(s, y, i)),
        by=[
            the_history(s),
            the_market(s, anyone),
            some_member_is_least(v(r), active(r), i),
            higher_prices_cost_more(rate, v(s)[i], x(s)[i] - y[i]),
            nobody_gets_more_than_she_could_alone(y, i),
            who_leaves_wants_no_more_at_the_lowest_bid(s, i),
            units_and_demands_are_whole(s, i),
            whole_numbers(x(s)[i], y[i]),
            more_units_cost_more(rate, 1, change),
        ],
    )


@lemma
def who_is_sated_at_the_start_offers_nothing(s: Moment, y: Vector, i: Buyer) -> Proof:
    return Proof(
        given=[is_allocation(y), is_start(s), ~active(s)[i]],
        shows=[offer(s, y)[i] <= 0, ~is_held_back(s, y, i)],
        by=[
            the_market(s, i),
            the_start(s, i),
            nobody_gets_more_than_she_could_alone(y, i),
            more_units_cost_more(v(s)[i], y[i], x(s)[i]),
        ],
    )


@lemma
def the_lowest_bid_only_rises(s: Moment, y: Vector) -> Proof:
    """As the price of the units that y takes from the active; there are none if nobody is."""
    r, taken = before(s), f(active(s)) - y(active(s))
    return Proof(
        given=[feasible(y)],
        shows=[
            lowest_bid(s) * taken >= 0,
            implies(~is_start(s), lowest_bid(r) * taken <= lowest_bid(s) * taken),
        ],
        by=[
            the_market(s, anyone),
            case_of(feasible(y), active(s)),
            more_units_cost_more(lowest_bid(s), 0, taken),
            the_history(s),
            an_empty_set_has_nothing(y, active(s)),
            some_member_is_least(v(s), active(s), anyone),
            units_rise_and_caps_fall(s, anyone),
            some_member_is_least(v(r), active(r), anyone),
            higher_prices_cost_more(lowest_bid(r), lowest_bid(s), taken),
        ],
    )


@lemma
def one_step_adds_offers_at_the_lowest_bid(s: Moment, y: Vector, k: Buyer) -> Proof:
    r = before(s)
    rate = lowest_bid(r)
    now = offer(s, y)(~active(s)) + rate * (x(s)(~active(s)) + y(active(s)))
    earlier = offer(r, y)(~active(r)) + rate * (x(r)(~active(r)) + y(active(r)))
    return Proof(
        given=[is_allocation(y), ~is_start(s)],
        shows=_bounded(now, earlier, strictly=leaves(s, k) & is_held_back(s, y, k)),
        by=[
            the_history(s),
            who_has_left_stays_as_she_is(s, anyone),
            who_leaves_offers_at_most_the_lowest_bid(s, y, anyone),
            _termwise_and_strictly_at(k, now, earlier),
        ],
    )


@lemma
def those_who_left_cannot_buy_out_the_active(s: Moment, y: Vector, k: Buyer) -> Proof:
    r, gone = before(s), ~active(s)
    return Proof(
        given=[is_allocation(y)],
        shows=_bounded(
            offer(s, y)(gone),
            lowest_bid(s) * (f(active(s)) - y(active(s))),
            strictly=gone[k] & is_held_back(s, y, k),
        ),
        induction=age(s),
        by=[
            who_is_sated_at_the_start_offers_nothing(s, y, anyone),
            *termwise(offer(s, y)(gone) <= 0),
            the_lowest_bid_only_rises(s, y),
            the_history(s),
            those_who_left_cannot_buy_out_the_active(r, y, k),
            who_has_left_stays_as_she_is(s, k),
            one_step_adds_offers_at_the_lowest_bid(s, y, k),
            those_who_left_hold_just_what_the_active_cannot_take(s),
            those_who_left_hold_just_what_the_active_cannot_take(r),
            more_units_cost_more(
                lowest_bid(r), x(r)(~active(r)) + f(active(r)), x(s)(gone) + f(active(s))
            ),
        ],
    )


@lemma
def offers_for_another_allocation_never_add_up(s: Moment, y: Vector, k: Buyer) -> Proof:
    """And they fall short if any buyer k is held back by her budget."""
    return Proof(
        given=[is_end(s), is_allocation(y)],
        shows=_bounded(offer(s, y)(N), 0, strictly=is_held_back(s, y, k)),
        by=[
            those_who_left_cannot_buy_out_the_active(s, y, k),
            an_empty_set_has_nothing(y, active(s)),
            *termwise(offer(s, y)(N) <= offer(s, y)(~active(s))),
        ],
    )
