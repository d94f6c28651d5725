"""Ours. A skip in a trace stands for steps that the rules allow.

Let e be the demands that `skips_to` gives for a price, and let nobody be owed more under them. Then
however ties are broken, nobody clinches below that price, and the auction arrives there with just
those demands.
"""

from proofs_checks.model.rules import ExactRules
from proofs_checks.theory.axioms import (
    higher_prices_cost_more,
    more_units_cost_more,
    whole_numbers,
)
from proofs_checks.theory.lemmas.holdings import (
    no_demand_is_negative,
    one_demand_falls,
    she_holds_what_she_is_owed,
    units_and_demands_are_whole,
    units_rise_and_caps_fall,
)
from proofs_checks.theory.lemmas.prices import (
    she_pays_her_own_price,
    the_clock_rises_and_demands_stay_affordable,
)
from proofs_checks.theory.lemmas.slack import she_is_owed_more_as_other_caps_fall
from proofs_checks.theory.logic.notation import Buyer, Proof, anyone, for_all, lemma
from proofs_checks.theory.logic.terms import Bool, Real, all_of
from proofs_checks.theory.runs import (
    Moment,
    age,
    before,
    c,
    d,
    is_end,
    is_start,
    leads_to,
    mover,
    of_account,
    on_grid,
    owed,
    p,
    the_history,
    the_move,
    the_past,
    u,
    v,
    x,
)
from proofs_checks.theory.vocabulary import Vector, plus, whole


@for_all
def is_skip(s: Moment, price: Real, e: Vector, i: Buyer) -> Bool:
    demand_is_right = of_account(s, i, lambda her: ExactRules().skips_to(her, price, e[i]))
    return all_of(whole(e[i]), demand_is_right, x(s)[i] == owed(plus(x(s), e), i))


def is_skipped(s: Moment, price: Real, e: Vector, t: Moment) -> Bool:
    return all_of(~on_grid, is_skip(s, price, e), leads_to(s, t), (t == s) | (c(t) < price))


@lemma
def nobody_clinches_in_a_skip(s: Moment, price: Real, e: Vector, t: Moment, i: Buyer) -> Proof:
    r, j = before(t), mover(t)
    return Proof(
        given=[is_skipped(s, price, e, t)],
        shows=[
            *(part(t)[i] == part(s)[i] for part in (x, p, v)),
            (e[i] <= d(t)[i]) & (d(t)[i] <= d(s)[i]),
        ],
        induction=age(t),
        by=[
            units_rise_and_caps_fall(t, i),
            no_demand_is_negative(s, i),
            the_past(s, t),
            the_history(t),
            the_clock_rises_and_demands_stay_affordable(t, j),
            nobody_clinches_in_a_skip(s, price, e, r, anyone),
            the_move(t, j),
            one_demand_falls(t, anyone),
            higher_prices_cost_more(c(t), price, d(r)[j]),
            units_and_demands_are_whole(r, j),
            whole_numbers(e[j], d(r)[j]),
            she_is_owed_more_as_other_caps_fall(plus(x(s), e), u(t), i),
            she_holds_what_she_is_owed(t, i),
            she_pays_her_own_price(t, i),
        ],
    )


@lemma
def a_skip_ends_with_its_demands(
    s: Moment, price: Real, e: Vector, t: Moment, next_step: Moment, i: Buyer
) -> Proof:
    goes_on = ~is_start(next_step) & (before(next_step) == t) & (c(next_step) >= price)
    return Proof(
        given=[is_skipped(s, price, e, t), price >= 0, is_end(t) | goes_on],
        shows=[d(t)[i] == e[i]],
        by=[
            nobody_clinches_in_a_skip(s, price, e, t, i),
            the_move(next_step, i),
            higher_prices_cost_more(price, c(next_step), d(t)[i]),
            units_and_demands_are_whole(t, i),
            whole_numbers(e[i], d(t)[i]),
            more_units_cost_more(price, e[i] + 1, d(t)[i]),
        ],
    )
