"""Theorem 3.6. Take two runs that break ties by the listed order, and differ only in k's bid. By
her bid in the first, the second does not end better for her.

The runs take the same steps until k leaves one of them by value. If she leaves the lie's run, she
misses only clinches that do not hurt. If she leaves the truth's, the lie's price is past her value.
"""

from proofs_checks.theory.axioms import higher_prices_cost_more, more_units_cost_more, whole_numbers
from proofs_checks.theory.lemmas.holdings import (
    one_demand_falls,
    she_holds_what_she_is_owed,
    units_rise_and_caps_fall,
)
from proofs_checks.theory.lemmas.prices import (
    leaves_by_value,
    she_pays_her_own_price,
    the_clock_rises_and_demands_stay_affordable,
)
from proofs_checks.theory.lemmas.slack import she_is_owed_more_as_other_caps_fall
from proofs_checks.theory.logic.notation import (
    Buyer,
    Citation,
    Proof,
    anyone,
    counterexample,
    for_all,
    lemma,
)
from proofs_checks.theory.logic.terms import Bool, Real, all_of
from proofs_checks.theory.runs import (
    Moment,
    active,
    age,
    before,
    by_value,
    c,
    d,
    in_listed_order,
    is_end,
    is_start,
    mover,
    new_demand,
    own_price,
    p,
    the_clinch,
    the_history,
    the_listing,
    the_move,
    the_order_of_ties,
    the_start,
    tick,
    u,
    v,
    x,
)
from proofs_checks.theory.theorems.individual_rationality import (
    a_clinch_never_hurts_a_truthful_buyer,
    utility,
)
from proofs_checks.theory.vocabulary import at_most


@for_all
def others_bid_the_same(truth: Moment, lie: Moment, k: Buyer, i: Buyer) -> Bool:
    return (i == k) | (v(truth)[i] == v(lie)[i])


def differ_in_one_bid(truth: Moment, lie: Moment, k: Buyer) -> Bool:
    return in_listed_order(truth) & in_listed_order(lie) & others_bid_the_same(truth, lie, k)


def does_not_pay(truth: Moment, lie: Moment, k: Buyer) -> Bool:
    return utility(v(truth)[k], lie, k) <= utility(v(truth)[k], truth, k)


@lemma
def truthfulness(truth: Moment, lie: Moment, k: Buyer) -> Proof:
    return Proof(
        given=[differ_in_one_bid(truth, lie, k), is_end(truth), is_end(lie)],
        shows=[does_not_pay(truth, lie, k)],
        by=[a_shorter_lie_does_not_pay(truth, lie, k), a_longer_lie_is_lost(truth, lie, k)],
    )


@lemma
def off_the_grid_a_lie_gains_less_than_a_tick_a_unit(
    truth: Moment, lie: Moment, k: Buyer, value: Real
) -> Proof:
    """Her truthful bid is her value, rounded down."""
    bid, units = v(truth)[k], x(lie)[k]
    gain = utility(value, lie, k) - utility(value, truth, k)
    return Proof(
        given=[
            differ_in_one_bid(truth, lie, k),
            is_end(truth) & is_end(lie),
            (bid <= value) & (value - bid < tick),
        ],
        shows=[(gain <= 0) | (gain < tick * units)],
        by=[
            truthfulness(truth, lie, k),
            she_holds_what_she_is_owed(truth, k),
            she_holds_what_she_is_owed(lie, k),
            higher_prices_cost_more(bid, value, x(truth)[k]),
            higher_prices_cost_more(value - bid, tick, units),
        ],
    )


@for_all
def agree(s: Moment, t: Moment, i: Buyer) -> Bool:
    return all_of(*(part(s)[i] == part(t)[i] for part in (x, d, p, own_price)))


def is_lost(truth: Moment, lie: Moment, k: Buyer) -> Bool:
    """The lie has not paid so far, and has no clinch below her value to come."""
    over = ~active(lie)[k] | (own_price(lie)[k] >= v(truth)[k])
    return does_not_pay(truth, lie, k) & over


@lemma
def equal_caps_give_equal_holdings(s: Moment, t: Moment, i: Buyer) -> Proof:
    return Proof(
        given=[at_most(u(s), u(t)), at_most(u(t), u(s))],
        shows=[x(s)[i] == x(t)[i], d(s)[i] == d(t)[i]],
        by=[
            she_holds_what_she_is_owed(s, i),
            she_holds_what_she_is_owed(t, i),
            she_is_owed_more_as_other_caps_fall(u(s), u(t), i),
            she_is_owed_more_as_other_caps_fall(u(t), u(s), i),
        ],
    )


@lemma
def all_runs_start_alike(s: Moment, t: Moment) -> Proof:
    return Proof(
        given=[is_start(s), is_start(t)],
        shows=[agree(s, t)],
        by=[
            the_start(s, anyone),
            the_start(t, anyone),
            equal_caps_give_equal_holdings(s, t, counterexample(agree(s, t))),
        ],
    )


def _after_agreeing(s: Moment, t: Moment) -> list[Bool]:
    return [~is_start(s), ~is_start(t), agree(before(s), before(t))]


def _same_move(s: Moment, t: Moment) -> list[Bool]:
    return [part(s) == part(t) for part in (c, by_value, mover, new_demand)]


@lemma
def her_bid_matters_only_when_she_leaves_by_it(s: Moment, t: Moment, k: Buyer) -> Proof:
    """Each run's move was due in the other too, so neither comes first."""
    return Proof(
        given=[
            differ_in_one_bid(s, t, k),
            *_after_agreeing(s, t),
            ~leaves_by_value(s, k),
            ~leaves_by_value(t, k),
        ],
        shows=_same_move(s, t),
        by=[
            the_listing(mover(s), mover(t)),
            *(
                citation
                for one, other in ((s, t), (t, s))
                for citation in (
                    the_history(one),
                    the_move(one, mover(other)),
                    the_order_of_ties(one, mover(other)),
                    higher_prices_cost_more(c(one), c(other), d(before(one))[mover(one)]),
                    the_clock_rises_and_demands_stay_affordable(one, mover(one)),
                    whole_numbers(new_demand(one), new_demand(other)),
                    more_units_cost_more(c(one), new_demand(one) + 1, new_demand(other)),
                )
            ),
        ],
    )


@lemma
def the_same_move_has_the_same_result(s: Moment, t: Moment) -> Proof:
    i = counterexample(agree(s, t))
    return Proof(
        given=[*_after_agreeing(s, t), *_same_move(s, t)],
        shows=[agree(s, t)],
        by=[
            one_demand_falls(s, anyone),
            one_demand_falls(t, anyone),
            equal_caps_give_equal_holdings(s, t, i),
            the_clinch(s, i),
            the_clinch(t, i),
        ],
    )


@lemma
def a_clinch_past_her_value_never_helps(value: Real, s: Moment, k: Buyer) -> Proof:
    r, price = before(s), own_price(s)[k]
    return Proof(
        given=[~is_start(s), ~active(r)[k] | (own_price(r)[k] >= value) | (price >= value)],
        shows=[utility(value, s, k) <= utility(value, r, k), ~active(s)[k] | (price >= value)],
        by=[
            units_rise_and_caps_fall(s, k),
            she_pays_her_own_price(s, k),
            the_clock_rises_and_demands_stay_affordable(s, k),
            higher_prices_cost_more(value, price, x(s)[k] - x(r)[k]),
        ],
    )


@lemma
def the_lie_is_lost_where_the_runs_part(truth: Moment, lie: Moment, k: Buyer) -> Proof:
    return Proof(
        given=[
            others_bid_the_same(truth, lie, k),
            *_after_agreeing(truth, lie),
            leaves_by_value(truth, k) | leaves_by_value(lie, k),
        ],
        shows=[is_lost(truth, lie, k)],
        by=[
            the_history(truth),
            the_history(lie),
            the_move(truth, mover(lie)),
            the_move(lie, k),
            the_clinch(lie, k),
            units_rise_and_caps_fall(lie, k),
            higher_prices_cost_more(c(lie), c(truth), d(before(lie))[mover(lie)]),
            a_clinch_never_hurts_a_truthful_buyer(truth, k),
            a_clinch_past_her_value_never_helps(v(truth)[k], lie, k),
        ],
    )


@lemma
def the_runs_agree_until_the_lie_is_lost(truth: Moment, lie: Moment, k: Buyer) -> Proof:
    return Proof(
        given=[differ_in_one_bid(truth, lie, k), age(truth) == age(lie)],
        shows=[agree(truth, lie) | is_lost(truth, lie, k)],
        induction=age(truth),
        by=[
            all_runs_start_alike(truth, lie),
            *_one_step_back(truth, k),
            *_one_step_back(lie, k),
            the_runs_agree_until_the_lie_is_lost(before(truth), before(lie), k),
            her_bid_matters_only_when_she_leaves_by_it(truth, lie, k),
            the_same_move_has_the_same_result(truth, lie),
            the_lie_is_lost_where_the_runs_part(truth, lie, k),
            a_clinch_never_hurts_a_truthful_buyer(truth, k),
            a_clinch_past_her_value_never_helps(v(truth)[k], lie, k),
        ],
    )


def _one_step_back(s: Moment, k: Buyer) -> list[Citation]:
    return [the_history(s), the_order_of_ties(s, k)]


@lemma
def a_shorter_lie_does_not_pay(truth: Moment, lie: Moment, k: Buyer) -> Proof:
    return Proof(
        given=[differ_in_one_bid(truth, lie, k), age(lie) <= age(truth)],
        shows=[does_not_pay(truth, lie, k)],
        induction=age(truth),
        by=[
            the_runs_agree_until_the_lie_is_lost(truth, lie, k),
            *_one_step_back(truth, k),
            the_history(lie),
            whole_numbers(age(lie), age(truth)),
            a_shorter_lie_does_not_pay(before(truth), lie, k),
            a_clinch_never_hurts_a_truthful_buyer(truth, k),
        ],
    )


@lemma
def a_longer_lie_is_lost(truth: Moment, lie: Moment, k: Buyer) -> Proof:
    return Proof(
        given=[differ_in_one_bid(truth, lie, k), is_end(truth), age(truth) <= age(lie)],
        shows=[is_lost(truth, lie, k)],
        induction=age(lie),
        by=[
            the_runs_agree_until_the_lie_is_lost(truth, lie, k),
            *_one_step_back(lie, k),
            the_history(truth),
            whole_numbers(age(truth), age(lie)),
            a_longer_lie_is_lost(truth, before(lie), k),
            a_clinch_past_her_value_never_helps(v(truth)[k], lie, k),
        ],
    )
