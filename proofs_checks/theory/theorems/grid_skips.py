"""Ours. Rounds on a grid that a replay does not walk stand for steps that the rules allow.

Let e be the demands that `skips_to` gives for a price of the grid, and let nobody be owed more
under them. Then nobody clinches until all active buyers are at that price, with just those demands.
"""

from proofs_checks.model.rules import GridRules
from proofs_checks.theory.axioms import higher_prices_cost_more, more_units_cost_more, whole_numbers
from proofs_checks.theory.lemmas.grid import (
    is_on_the_grid,
    prices_stay_on_the_grid,
    the_grid_has_no_points_in_between,
)
from proofs_checks.theory.lemmas.holdings import (
    no_demand_is_negative,
    one_demand_falls,
    she_holds_what_she_is_owed,
    units_and_demands_are_whole,
    units_rise_and_caps_fall,
)
from proofs_checks.theory.lemmas.prices import the_clock_rises_and_demands_stay_affordable
from proofs_checks.theory.lemmas.slack import she_is_owed_more_as_other_caps_fall
from proofs_checks.theory.logic.notation import Buyer, Proof, anyone, for_all, lemma
from proofs_checks.theory.logic.terms import Bool, Real, all_of, implies, when
from proofs_checks.theory.runs import (
    Moment,
    active,
    age,
    before,
    c,
    d,
    is_end,
    is_start,
    leads_to,
    mover,
    new_demand,
    of_account,
    on_grid,
    owed,
    own_price,
    p,
    the_clinch,
    the_history,
    the_move,
    the_past,
    tick,
    u,
    v,
    x,
)
from proofs_checks.theory.vocabulary import Vector, plus, whole


@for_all
def are_quiet_rounds(s: Moment, price: Real, e: Vector, i: Buyer) -> Bool:
    stays = of_account(s, i, lambda her: GridRules(tick).skips_to(her, price, e[i]))
    return all_of(
        whole(e[i]), when(active(s)[i], stays, e[i] == 0), x(s)[i] == owed(plus(x(s), e), i)
    )


def moves_below(price: Real, t: Moment) -> Bool:
    return own_price(before(t))[mover(t)] < price


def is_skipped(s: Moment, price: Real, e: Vector, t: Moment) -> Bool:
    quiet = on_grid & is_on_the_grid(price) & are_quiet_rounds(s, price, e)
    return quiet & leads_to(s, t) & ((t == s) | moves_below(price, t))


@lemma
def nobody_clinches_in_skipped_rounds(
    s: Moment, price: Real, e: Vector, t: Moment, i: Buyer
) -> Proof:
    r, j = before(t), mover(t)
    return Proof(
        given=[is_skipped(s, price, e, t)],
        shows=[
            *(part(t)[i] == part(s)[i] for part in (x, p, v)),
            (e[i] <= d(t)[i]) & (d(t)[i] <= d(s)[i]),
            implies(active(s)[i], own_price(t)[i] <= price),
        ],
        induction=age(t),
        by=[
            no_demand_is_negative(s, i),
            the_past(s, t),
            the_past(s, r),
            the_history(t),
            the_move(t, j),
            the_move(r, j),
            units_rise_and_caps_fall(r, j),
            the_clock_rises_and_demands_stay_affordable(r, j),
            nobody_clinches_in_skipped_rounds(s, price, e, r, anyone),
            prices_stay_on_the_grid(r, j),
            the_grid_has_no_points_in_between(own_price(r)[j], price),
            one_demand_falls(t, anyone),
            higher_prices_cost_more(c(t), price, e[j]),
            more_units_cost_more(c(t), new_demand(t) + 1, e[j]),
            whole_numbers(new_demand(t), e[j]),
            she_is_owed_more_as_other_caps_fall(plus(x(s), e), u(t), i),
            she_holds_what_she_is_owed(t, i),
            units_rise_and_caps_fall(t, i),
            the_clinch(t, i),
        ],
    )


@lemma
def skipped_rounds_end_with_their_demands(
    s: Moment, price: Real, e: Vector, t: Moment, next_step: Moment, i: Buyer
) -> Proof:
    goes_on = ~is_start(next_step) & (before(next_step) == t) & ~moves_below(price, next_step)
    return Proof(
        given=[is_skipped(s, price, e, t), is_end(t) | goes_on],
        shows=[d(t)[i] == e[i], implies(active(t)[i], own_price(t)[i] == price)],
        by=[
            nobody_clinches_in_skipped_rounds(s, price, e, t, i),
            no_demand_is_negative(s, i),
            the_move(next_step, i),
            the_clock_rises_and_demands_stay_affordable(t, i),
            units_and_demands_are_whole(t, i),
            whole_numbers(e[i], d(t)[i]),
            more_units_cost_more(price, e[i] + 1, d(t)[i]),
        ],
    )
