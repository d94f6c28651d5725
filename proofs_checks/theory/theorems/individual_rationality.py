"""Theorem 3.6. At every moment, 0 <= p_i <= v_i x_i."""

from proofs_checks.theory.axioms import higher_prices_cost_more, more_units_cost_more
from proofs_checks.theory.lemmas.holdings import (
    she_holds_what_she_is_owed,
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
    age,
    before,
    is_start,
    own_price,
    p,
    the_history,
    the_market,
    the_start,
    v,
    x,
)


@lemma
def individual_rationality(s: Moment, i: Buyer) -> Proof:
    return Proof(
        shows=[p(s)[i] >= 0, p(s)[i] <= v(s)[i] * x(s)[i]],
        induction=age(s),
        by=[
            the_market(s, i),
            the_start(s, i),
            she_holds_what_she_is_owed(s, i),
            more_units_cost_more(v(s)[i], 0, x(s)[i]),
            the_history(s),
            individual_rationality(before(s), i),
            a_clinch_never_hurts_a_truthful_buyer(s, i),
        ],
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
