"""Prices, budgets and demands through a run (Lemma 3.5)."""

from proofs_checks.theory.axioms import higher_prices_cost_more, more_units_cost_more
from proofs_checks.theory.lemmas.holdings import leaves, units_rise_and_caps_fall
from proofs_checks.theory.logic.notation import Buyer, Proof, anyone, lemma
from proofs_checks.theory.logic.terms import Bool, Real, implies, when
from proofs_checks.theory.runs import (
    Moment,
    active,
    age,
    before,
    budgeted,
    by_value,
    c,
    d,
    is_start,
    left,
    mover,
    on_grid,
    own_price,
    p,
    the_clinch,
    the_history,
    the_market,
    the_move,
    the_start,
    tick,
    u,
    v,
    x,
)
from proofs_checks.theory.vocabulary import f, only


@lemma
def she_pays_her_own_price(s: Moment, i: Buyer) -> Proof:
    r, price = before(s), own_price(s)[i]
    return Proof(
        given=[~is_start(s)],
        shows=[p(s)[i] == p(r)[i] + price * (x(s)[i] - x(r)[i]), v(s) == v(r)],
        by=[the_clinch(s, i), the_history(s)],
    )


@lemma
def the_clock_rises_and_demands_stay_affordable(s: Moment, i: Buyer) -> Proof:
    r, j, price = before(s), mover(s), own_price(s)[i]
    return Proof(
        shows=[
            implies(~is_start(s), c(r) <= c(s), own_price(r)[i] <= price),
            (price >= 0) & (price <= c(s)),
            implies(~on_grid, price == c(s)),
            implies(~is_start(s) & active(r)[i], c(s) <= v(s)[i], c(s) - tick <= price),
            implies(active(s)[i], c(s) <= v(s)[i], c(s) - tick <= price),
            implies(budgeted[i], price * d(s)[i] <= left(s, i)),
        ],
        induction=age(s),
        by=[
            the_market(s, i),
            the_start(s, i),
            the_history(s),
            the_move(s, i),
            the_clinch(s, i),
            units_rise_and_caps_fall(s, i),
            the_clock_rises_and_demands_stay_affordable(r, anyone),
            higher_prices_cost_more(c(s), c(r), d(r)[j]),
            more_units_cost_more(price, x(s)[i] + d(s)[i], x(r)[i] + d(r)[i]),
        ],
    )


@lemma
def who_has_left_stays_as_she_is(s: Moment, i: Buyer) -> Proof:
    r = before(s)
    return Proof(
        given=[~is_start(s), ~active(r)[i]],
        shows=[~active(s)[i], x(s)[i] == x(r)[i], p(s)[i] == p(r)[i]],
        by=[units_rise_and_caps_fall(s, i), she_pays_her_own_price(s, i)],
    )


def first_cap(i: Buyer) -> Real:
    return when(on_grid, f(only(i)), f(only(i)) + 1)


def is_budget_step(s: Moment) -> Bool:
    """Line 9 of Algorithm 1."""
    return ~on_grid & ~is_start(s) & ~by_value(s)


@lemma
def budgets_bind_only_below_every_bid(s: Moment, i: Buyer) -> Proof:
    return Proof(
        given=[is_budget_step(s), active(before(s))[i] | active(s)[i]],
        shows=[c(s) < v(s)[i]],
        by=[the_move(s, i), the_history(s), units_rise_and_caps_fall(s, i)],
    )


def leaves_by_value(s: Moment, i: Buyer) -> Bool:
    return ~is_start(s) & by_value(s) & (i == mover(s))


@lemma
def who_moves_by_value_is_gone(s: Moment, i: Buyer) -> Proof:
    return Proof(
        given=[leaves_by_value(s, i)],
        shows=[~active(s)[i]],
        by=[the_move(s, i), the_clinch(s, i), units_rise_and_caps_fall(s, i)],
    )


@lemma
def a_lowered_demand_is_all_that_she_can_pay_for(s: Moment, i: Buyer) -> Proof:
    """She has exactly enough for one more unit only while budgets bind at that price."""
    r, price = before(s), own_price(s)[i]
    one_more = price * (d(s)[i] + 1)
    return Proof(
        given=[u(s)[i] < first_cap(i), active(s)[i] | leaves(s, i), ~leaves_by_value(s, i)],
        shows=[
            budgeted[i],
            left(s, i) <= one_more,
            implies(left(s, i) == one_more, is_budget_step(s)),
        ],
        induction=age(s),
        by=[
            the_start(s, i),
            the_history(s),
            the_move(s, i),
            the_clinch(s, i),
            units_rise_and_caps_fall(s, i),
            a_lowered_demand_is_all_that_she_can_pay_for(r, i),
            who_moves_by_value_is_gone(r, i),
            budgets_bind_only_below_every_bid(r, mover(s)),
            the_clock_rises_and_demands_stay_affordable(s, i),
            the_clock_rises_and_demands_stay_affordable(r, i),
            higher_prices_cost_more(own_price(r)[i], price, d(r)[i] + 1),
            more_units_cost_more(price, x(r)[i] + d(r)[i], x(s)[i] + d(s)[i]),
        ],
    )


@lemma
def a_lowered_cap_means_that_she_is_priced_out(s: Moment, i: Buyer) -> Proof:
    r = before(s)
    return Proof(
        given=[u(s)[i] < first_cap(i)],
        shows=[(v(s)[i] <= c(s)) | (budgeted[i] & (left(s, i) <= c(s) * (d(s)[i] + 1)))],
        induction=age(s),
        by=[
            the_start(s, i),
            the_history(s),
            the_move(s, i),
            units_rise_and_caps_fall(s, i),
            a_lowered_demand_is_all_that_she_can_pay_for(s, i),
            the_clock_rises_and_demands_stay_affordable(s, i),
            higher_prices_cost_more(own_price(s)[i], c(s), d(s)[i] + 1),
            who_has_left_stays_as_she_is(s, i),
            a_lowered_cap_means_that_she_is_priced_out(r, i),
        ],
    )
