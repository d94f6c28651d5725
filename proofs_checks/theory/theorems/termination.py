"""The auction ends (the count of iterations behind Theorem 3.3).

While anyone is active, the rules allow a step. The exact auction takes at most n + the sum of the
f(i) steps. On a grid, where bids are multiples of the tick, it takes at most n + v(N) / tick.
"""

from proofs_checks.theory.axioms import (
    division,
    higher_prices_cost_more,
    some_member_is_least,
    whole_numbers,
)
from proofs_checks.theory.lemmas.grid import (
    as_many_units_as_money_buys,
    bids_are_on_the_grid,
    each_step_raises_a_price_or_ends_a_bid,
    no_price_passes_its_bid,
    prices_stay_on_the_grid,
    progress,
    the_grid_has_no_points_in_between,
)
from proofs_checks.theory.lemmas.holdings import (
    caps_are_whole,
    one_demand_falls,
    units_and_demands_are_whole,
)
from proofs_checks.theory.lemmas.prices import the_clock_rises_and_demands_stay_affordable
from proofs_checks.theory.lemmas.sums import alone
from proofs_checks.theory.logic.notation import Buyer, Proof, anyone, lemma
from proofs_checks.theory.logic.terms import Real, when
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
    the_history,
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
        shows=[allows(s, j, price, leaves, when(~leaves, d(s)[j] - 1, 0), i)],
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
