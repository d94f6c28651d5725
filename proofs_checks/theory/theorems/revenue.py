"""Theorem 5.7. At the end, LW(x) >= p(N) >= LW(y) - LW(x) - tick * f(N) for any allocation y. The
exact auction has a tick of 0.

This is not the paper's proof: it runs forwards, and needs neither an optimum nor virtual buyers.
A buyer's *loss* is the liquid worth by which x_i falls short of y_i. Her *claim* is her loss, but
at most the price c for each missing unit. The claims never exceed the revenue so far plus c for
each unsold unit. For when c rises, only claims of buyers with y_i under their caps can grow, and
the units that those miss are all still unsold. At the end each claim is the whole loss.
"""

from proofs_checks.theory.axioms import (
    higher_prices_cost_more,
    more_units_cost_more,
    whole_numbers,
)
from proofs_checks.theory.lemmas.holdings import (
    caps_are_whole,
    no_demand_is_negative,
    she_holds_what_she_is_owed,
    units_rise_and_caps_fall,
    what_is_clinched_is_in_nobodys_way,
)
from proofs_checks.theory.lemmas.prices import (
    a_lowered_cap_means_that_she_is_priced_out,
    she_pays_her_own_price,
    the_clock_rises_and_demands_stay_affordable,
)
from proofs_checks.theory.lemmas.sums import nobody_gets_more_than_she_could_alone, one_of
from proofs_checks.theory.lemmas.welfare import LW, liquid_worth
from proofs_checks.theory.logic.notation import Buyer, Proof, anyone, lemma
from proofs_checks.theory.logic.terms import Bool, Real, when
from proofs_checks.theory.routine import termwise
from proofs_checks.theory.runs import (
    Moment,
    age,
    before,
    c,
    d,
    is_end,
    is_start,
    own_price,
    p,
    the_history,
    the_market,
    the_start,
    tick,
    u,
    v,
    x,
)
from proofs_checks.theory.theorems.all_goods_sold import all_goods_sold
from proofs_checks.theory.theorems.budget_feasibility import budget_feasibility
from proofs_checks.theory.theorems.individual_rationality import individual_rationality
from proofs_checks.theory.vocabulary import (
    N,
    Vector,
    f,
    is_allocation,
    lesser,
    subset,
    vector,
)


@lemma
def revenue(s: Moment, y: Vector) -> Proof:
    return Proof(
        given=[is_end(s), is_allocation(y)],
        shows=[LW(s, x(s)) >= p(s)(N), p(s)(N) >= LW(s, y) - LW(s, x(s)) - tick * f(N)],
        by=[
            individual_rationality(s, anyone),
            budget_feasibility(s, anyone),
            *termwise(p(s)(N) <= LW(s, x(s))),
            claims_never_exceed_what_is_secured(s, y),
            all_goods_sold(s),
            a_claim_beyond_her_cap_is_her_whole_loss(s, y, anyone),
            the_market(s, anyone),
            more_units_cost_more(v(s)[anyone], y[anyone], x(s)[anyone]),
            *termwise(LW(s, y) - LW(s, x(s)) <= claim(s, y)(N)),
        ],
    )


def loss(s: Moment, y: Vector, i: Buyer) -> Real:
    return liquid_worth(s, y)[i] - liquid_worth(s, x(s))[i]


@vector
def claim(s: Moment, y: Vector, i: Buyer) -> Real:
    missing = y[i] - x(s)[i]
    return when(missing > 0, lesser(loss(s, y, i), c(s) * missing), 0)


@subset
def hopeful(s: Moment, y: Vector, i: Buyer) -> Bool:
    return (x(s)[i] < y[i]) & (y[i] <= u(s)[i])


def secured(s: Moment) -> Real:
    """On a grid, a unit may have gone for a tick less than c."""
    return p(s)(N) + c(s) * (f(N) - x(s)(N)) + tick * x(s)(N)


@lemma
def a_claim_beyond_her_cap_is_her_whole_loss(s: Moment, y: Vector, i: Buyer) -> Proof:
    missing = y[i] - x(s)[i]
    return Proof(
        given=[is_allocation(y), u(s)[i] < y[i]],
        shows=[claim(s, y)[i] == loss(s, y, i)],
        by=[
            nobody_gets_more_than_she_could_alone(y, i),
            a_lowered_cap_means_that_she_is_priced_out(s, i),
            no_demand_is_negative(s, i),
            higher_prices_cost_more(v(s)[i], c(s), missing),
            caps_are_whole(s, i),
            whole_numbers(u(s)[i], y[i]),
            the_clock_rises_and_demands_stay_affordable(s, i),
            more_units_cost_more(c(s), d(s)[i] + 1, missing),
            more_units_cost_more(c(s), 0, missing),
            individual_rationality(s, i),
        ],
    )


@vector
def hoped_for(s: Moment, y: Vector, i: Buyer) -> Real:
    return when(hopeful(s, y)[i], y[i] - x(s)[i], 0)


@lemma
def only_hopeful_claims_grow(s: Moment, y: Vector, i: Buyer) -> Proof:
    r = before(s)
    rise = c(s) - c(r)
    return Proof(
        given=[is_allocation(y), ~is_start(s)],
        shows=[claim(s, y)[i] <= claim(r, y)[i] + rise * hoped_for(r, y)[i]],
        by=[
            the_history(s),
            units_rise_and_caps_fall(s, i),
            the_clock_rises_and_demands_stay_affordable(s, i),
            the_clock_rises_and_demands_stay_affordable(r, i),
            a_claim_beyond_her_cap_is_her_whole_loss(r, y, i),
            more_units_cost_more(v(s)[i], x(r)[i], x(s)[i]),
            more_units_cost_more(v(s)[i], x(r)[i], y[i]),
            more_units_cost_more(c(s), x(r)[i], x(s)[i]),
            more_units_cost_more(c(r), x(r)[i], y[i]),
            higher_prices_cost_more(c(r), c(s), y[i] - x(r)[i]),
        ],
    )


@lemma
def all_that_is_hoped_for_is_unsold(s: Moment, y: Vector) -> Proof:
    G = hopeful(s, y)
    return Proof(
        given=[is_allocation(y)],
        shows=[hoped_for(s, y)(N) <= f(N) - x(s)(N)],
        by=[
            what_is_clinched_is_in_nobodys_way(s, y, G, N),
            *termwise(hoped_for(s, y)(N) + x(s)(N) <= y(N & G) + x(s)(N - G)),
        ],
    )


@lemma
def a_unit_sells_within_a_tick_of_the_clock(s: Moment, i: Buyer) -> Proof:
    r = before(s)
    more = x(s)[i] - x(r)[i]
    return Proof(
        given=[~is_start(s)],
        shows=[(c(s) - tick) * more <= p(s)[i] - p(r)[i]],
        by=[
            she_pays_her_own_price(s, i),
            units_rise_and_caps_fall(s, i),
            the_clock_rises_and_demands_stay_affordable(s, i),
            higher_prices_cost_more(c(s) - tick, own_price(s)[i], more),
        ],
    )


@lemma
def claims_never_exceed_what_is_secured(s: Moment, y: Vector) -> Proof:
    r = before(s)
    rise = c(s) - c(r)
    return Proof(
        given=[is_allocation(y)],
        shows=[claim(s, y)(N) <= secured(s)],
        induction=age(s),
        by=[
            the_start(s, anyone),
            the_market(s, anyone),
            she_holds_what_she_is_owed(s, anyone),
            more_units_cost_more(tick, 0, x(s)[anyone]),
            *termwise(claim(s, y)(N) <= p(s)(N) + tick * x(s)(N)),
            the_history(s),
            claims_never_exceed_what_is_secured(r, y),
            only_hopeful_claims_grow(s, y, anyone),
            *termwise(claim(s, y)(N) <= claim(r, y)(N) + rise * hoped_for(r, y)(N)),
            all_that_is_hoped_for_is_unsold(r, y),
            the_clock_rises_and_demands_stay_affordable(s, one_of(N)),
            more_units_cost_more(rise, hoped_for(r, y)(N), f(N) - x(r)(N)),
            a_unit_sells_within_a_tick_of_the_clock(s, anyone),
            *termwise((c(s) - tick) * x(s)(N) + p(r)(N) <= (c(s) - tick) * x(r)(N) + p(s)(N)),
        ],
    )
