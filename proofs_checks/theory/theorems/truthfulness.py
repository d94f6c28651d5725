"""Theorem 3.6. Take two runs that break ties by the listed order, and differ only in k's bid. By
her bid in the first, the second does not end better for her.

The runs take the same steps until k leaves one of them by value. If she leaves the lie's run, she
misses only clinches that do not hurt. If she leaves the truth's, the lie's price is past her value.
"""

from proofs_checks.theory.axioms import higher_prices_cost_more, whole_numbers
from proofs_checks.theory.lemmas.holdings import (
    she_holds_what_she_is_owed,
    units_rise_and_caps_fall,
)
from proofs_checks.theory.lemmas.prices import (
    leaves_by_value,
)
from proofs_checks.theory.lemmas.two_runs import (
    after_agreeing,
    agree,
    all_runs_start_alike,
    differ_in_one_bid,
    her_bid_matters_only_when_she_leaves_by_it,
    others_bid_the_same,
    the_same_move_has_the_same_result,
)
from proofs_checks.theory.lemmas.utility import (
    a_clinch_never_hurts_a_truthful_buyer,
    a_clinch_past_her_value_never_helps,
    utility,
)
from proofs_checks.theory.logic.notation import (
    Buyer,
    Citation,
    Proof,
    lemma,
)
from proofs_checks.theory.logic.terms import Bool, Real
from proofs_checks.theory.runs import (
    Moment,
    active,
    age,
    before,
    c,
    d,
    is_end,
    mover,
    own_price,
    the_clinch,
    the_history,
    the_move,
    the_order_of_ties,
    tick,
    v,
    x,
)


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


def is_lost(truth: Moment, lie: Moment, k: Buyer) -> Bool:
    """The lie has not paid so far, and has no clinch below her value to come."""
    over = ~active(lie)[k] | (own_price(lie)[k] >= v(truth)[k])
    return does_not_pay(truth, lie, k) & over


@lemma
def the_lie_is_lost_where_the_runs_part(truth: Moment, lie: Moment, k: Buyer) -> Proof:
    return Proof(
        given=[
            others_bid_the_same(truth, lie, k),
            *after_agreeing(truth, lie),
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
