"""What one step does to a buyer's utility."""

from proofs_checks.theory.axioms import higher_prices_cost_more, more_units_cost_more
from proofs_checks.theory.lemmas.holdings import (
    units_rise_and_caps_fall,
)
from proofs_checks.theory.lemmas.prices import (
    she_pays_her_own_price,
    the_clock_rises_and_demands_stay_affordable,
)
from proofs_checks.theory.logic.notation import Buyer, Proof, lemma
from proofs_checks.theory.logic.terms import Real
from proofs_checks.theory.runs import (
    Moment,
    active,
    before,
    is_start,
    own_price,
    p,
    v,
    x,
)


def utility(value: Real, s: Moment, i: Buyer) -> Real:
    return value * x(s)[i] - p(s)[i]


@lemma
def a_clinch_never_hurts_a_truthful_buyer(s: Moment, i: Buyer) -> Proof:
    r, price = before(s), own_price(s)[i]
    return Proof(
        given=[~is_start(s)],
        shows=[p(r)[i] <= p(s)[i], utility(v(s)[i], r, i) <= utility(v(s)[i], s, i)],
        by=[
            units_rise_and_caps_fall(s, i),
            she_pays_her_own_price(s, i),
            the_clock_rises_and_demands_stay_affordable(s, i),
            more_units_cost_more(price, x(r)[i], x(s)[i]),
            higher_prices_cost_more(price, v(s)[i], x(s)[i] - x(r)[i]),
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
