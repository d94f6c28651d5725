"""The auction ends (the count of iterations behind Theorem 3.3).

While anyone is active, the rules allow a step. The exact auction takes at most n + the sum of the
f(i) steps. On a grid, where bids are multiples of the tick, it takes at most n + v(N) / tick.
"""

from proofs_checks.theory.axioms import (
    division,
    higher_prices_cost_more,
    more_units_cost_more,
    rounding_down,
    some_member_is_least,
    whole_numbers,
)
from proofs_checks.theory.lemmas.holdings import (
    caps_are_whole,
    one_demand_falls,
    units_and_demands_are_whole,
    units_rise_and_caps_fall,
)
from proofs_checks.theory.lemmas.prices import the_clock_rises_and_demands_stay_affordable
from proofs_checks.theory.lemmas.sums import alone
from proofs_checks.theory.logic.notation import Buyer, Proof, anyone, for_all, lemma
from proofs_checks.theory.logic.terms import Bool, Real, when
from proofs_checks.theory.routine import termwise
from proofs_checks.theory.runs import (
    Moment,
    active,
    age,
    allows,
    before,
    budgeted,
    d,
    is_end,
    left,
    mover,
    on_grid,
    own_price,
    the_clinch,
    the_history,
    the_market,
    the_move,
    the_start,
    tick,
    u,
    v,
)
from proofs_checks.theory.theorems.budget_feasibility import budget_feasibility
from proofs_checks.theory.vocabulary import (
    N,
    floor,
    least,
    lesser,
    quotient,
    size,
    vector,
    whole,
)


@lemma
def the_exact_auction_can_go_on(s: Moment, i: Buyer) -> Proof:
    """The earliest update is allowed, and one by value if there is one at that price."""
    soonest, cheapest = least(next_update(s), active(s)), least(v(s), active(s))
    price = next_update(s)[soonest]
    leaves = v(s)[cheapest] <= price
    j = when(leaves, cheapest, soonest)
    return Proof(
        given=[~on_grid, ~is_end(s)],
        shows=[allows(s, j, price, leaves, when(leaves, d(s)[j] - d(s)[j], d(s)[j] - 1), i)],
        by=[
            some_member_is_least(next_update(s), active(s), anyone),
            some_member_is_least(v(s), active(s), anyone),
            division(left(s, anyone), d(s)[anyone]),
            higher_prices_cost_more(price, quotient(left(s, i), d(s)[i]), d(s)[i]),
            units_and_demands_are_whole(s, j),
            whole_numbers(d(s)[j], 1),
        ],
    )


@lemma
def the_exact_auction_is_short(s: Moment) -> Proof:
    return Proof(
        given=[~on_grid],
        shows=[age(s) <= alone()(N) + size(N)],
        by=[each_step_lowers_a_cap(s), caps_are_whole(s, anyone), *termwise(u(s)(N) >= 0)],
    )


def is_on_the_grid(amount: Real) -> Bool:
    return whole(quotient(amount, tick))


@for_all
def bids_are_on_the_grid(s: Moment, i: Buyer) -> Bool:
    return is_on_the_grid(v(s)[i])


@lemma
def the_grid_auction_can_go_on(s: Moment, i: Buyer) -> Proof:
    """A bid at the lowest price leaves. If there is none, that price rises."""
    lowest, cheapest = least(own_price(s), active(s)), least(v(s), active(s))
    low, bid = own_price(s)[lowest], v(s)[cheapest]
    leaves, raised = bid <= low, low + tick
    covered = floor(quotient(left(s, lowest), raised))
    kept = when(budgeted[lowest], lesser(d(s)[lowest], covered), d(s)[lowest])
    j, price, demand = (
        when(leaves, cheapest, lowest),
        when(leaves, low, raised),
        when(~leaves, kept, 0),
    )
    return Proof(
        given=[on_grid, bids_are_on_the_grid(s), ~is_end(s)],
        shows=[allows(s, j, price, leaves, demand, i)],
        by=[
            some_member_is_least(own_price(s), active(s), anyone),
            some_member_is_least(v(s), active(s), anyone),
            the_clock_rises_and_demands_stay_affordable(s, anyone),
            prices_stay_on_the_grid(s, lowest),
            the_grid_has_no_points_in_between(low, bid),
            budget_feasibility(s, lowest),
            as_many_units_as_money_buys(left(s, lowest), raised, d(s)[lowest]),
            units_and_demands_are_whole(s, lowest),
            whole_numbers(0, 0),
        ],
    )


@lemma
def the_grid_auction_is_short(s: Moment) -> Proof:
    return Proof(
        given=[on_grid],
        shows=[tick * age(s) <= v(s)(N) + tick * size(N)],
        by=[
            each_step_raises_a_price_or_ends_a_bid(s),
            no_price_passes_its_bid(s, anyone),
            *termwise(progress(s)(N) <= v(s)(N) + tick * size(N)),
        ],
    )


@vector
def next_update(s: Moment, i: Buyer) -> Real:
    return when(budgeted[i], lesser(v(s)[i], quotient(left(s, i), d(s)[i])), v(s)[i])


@lemma
def each_step_lowers_a_cap(s: Moment) -> Proof:
    r, j = before(s), mover(s)
    return Proof(
        given=[~on_grid],
        shows=[age(s) + u(s)(N) <= alone()(N) + size(N)],
        induction=age(s),
        by=[
            the_start(s, anyone),
            *termwise(u(s)(N) <= alone()(N) + size(N)),
            the_history(s),
            each_step_lowers_a_cap(r),
            the_move(s, j),
            one_demand_falls(s, anyone),
            units_and_demands_are_whole(r, j),
            *termwise(u(s)(N) + size[j] <= u(r)(N)),
        ],
    )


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
