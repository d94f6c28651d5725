"""Prices on a grid: they stay on it, they keep rising, and what a budget buys at them."""

from proofs_checks.theory.axioms import (
    division,
    more_units_cost_more,
    rounding_down,
    whole_numbers,
)
from proofs_checks.theory.lemmas.holdings import (
    units_rise_and_caps_fall,
)
from proofs_checks.theory.logic.notation import Buyer, Proof, anyone, for_all, lemma
from proofs_checks.theory.logic.terms import Bool, Real, when
from proofs_checks.theory.routine import termwise
from proofs_checks.theory.runs import (
    Moment,
    active,
    age,
    before,
    mover,
    on_grid,
    own_price,
    the_clinch,
    the_history,
    the_market,
    the_move,
    the_start,
    tick,
    v,
)
from proofs_checks.theory.vocabulary import (
    N,
    floor,
    quotient,
    size,
    vector,
    whole,
)


def is_on_the_grid(amount: Real) -> Bool:
    return whole(quotient(amount, tick))


@for_all
def bids_are_on_the_grid(s: Moment, i: Buyer) -> Bool:
    return is_on_the_grid(v(s)[i])


@vector
def progress(s: Moment, i: Buyer) -> Real:
    return when(active(s)[i], own_price(s)[i], own_price(s)[i] + tick)


@lemma
def each_step_raises_a_price_or_ends_a_bid(s: Moment) -> Proof:
    r, j = before(s), mover(s)
    return Proof(
        given=[on_grid],
        shows=[tick * age(s) <= progress(s)(N)],
        induction=age(s),
        by=[
            the_start(s, anyone),
            *termwise(progress(s)(N) >= 0),
            the_history(s),
            each_step_raises_a_price_or_ends_a_bid(r),
            more_units_cost_more(tick, age(s), age(r) + 1),
            the_move(s, j),
            the_clinch(s, anyone),
            units_rise_and_caps_fall(s, anyone),
            *termwise(progress(r)(N) + tick * size[j] <= progress(s)(N)),
        ],
    )


@lemma
def no_price_passes_its_bid(s: Moment, i: Buyer) -> Proof:
    return Proof(
        given=[on_grid],
        shows=[own_price(s)[i] <= v(s)[i]],
        induction=age(s),
        by=[
            the_market(s, i),
            the_start(s, i),
            the_history(s),
            the_move(s, i),
            the_clinch(s, i),
            no_price_passes_its_bid(before(s), i),
        ],
    )


@lemma
def prices_stay_on_the_grid(s: Moment, i: Buyer) -> Proof:
    price, earlier = own_price(s)[i], own_price(before(s))[i]
    return Proof(
        given=[on_grid],
        shows=[is_on_the_grid(price)],
        induction=age(s),
        by=[
            the_start(s, i),
            a_multiple_is_on_the_grid(price, 0),
            the_history(s),
            the_move(s, i),
            the_clinch(s, i),
            prices_stay_on_the_grid(before(s), i),
            division(earlier, tick),
            whole_numbers(quotient(earlier, tick), 1),
            a_multiple_is_on_the_grid(price, quotient(earlier, tick) + 1),
        ],
    )


@lemma
def a_multiple_is_on_the_grid(amount: Real, ticks: Real) -> Proof:
    return Proof(
        given=[on_grid, whole(ticks), amount == tick * ticks],
        shows=[is_on_the_grid(amount)],
        by=[
            division(amount, tick),
            more_units_cost_more(tick, ticks, quotient(amount, tick)),
            more_units_cost_more(tick, quotient(amount, tick), ticks),
        ],
    )


@lemma
def the_grid_has_no_points_in_between(low: Real, high: Real) -> Proof:
    few, many = quotient(low, tick), quotient(high, tick)
    return Proof(
        given=[on_grid, is_on_the_grid(low), is_on_the_grid(high), low < high],
        shows=[low + tick <= high],
        by=[
            division(low, tick),
            division(high, tick),
            more_units_cost_more(tick, many, few),
            whole_numbers(few, many),
            more_units_cost_more(tick, few + 1, many),
        ],
    )


@lemma
def as_many_units_as_money_buys(money: Real, price: Real, fewer: Real) -> Proof:
    exactly = quotient(money, price)
    units = floor(exactly)
    return Proof(
        given=[money >= 0, price > 0],
        shows=[
            whole(units) & (units >= 0),
            (price * units <= money) & (money < price * (units + 1)),
            (units < fewer) | (price * fewer <= money),
        ],
        by=[
            division(money, price),
            rounding_down(exactly),
            whole_numbers(units, 0),
            more_units_cost_more(price, exactly, 0),
            more_units_cost_more(price, units, exactly),
            more_units_cost_more(price, fewer, exactly),
            more_units_cost_more(price, exactly, units + 1),
        ],
    )
