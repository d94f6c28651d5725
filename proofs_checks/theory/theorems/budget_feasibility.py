"""Theorem 3.4. At every moment, p_i <= B_i for each buyer who has a budget."""

from proofs_checks.theory.axioms import more_units_cost_more
from proofs_checks.theory.lemmas.holdings import no_demand_is_negative
from proofs_checks.theory.lemmas.prices import the_clock_rises_and_demands_stay_affordable
from proofs_checks.theory.logic.notation import Buyer, Proof, lemma
from proofs_checks.theory.runs import B, Moment, budgeted, d, own_price, p


@lemma
def budget_feasibility(s: Moment, i: Buyer) -> Proof:
    return Proof(
        given=[budgeted[i]],
        shows=[p(s)[i] <= B[i]],
        by=[
            the_clock_rises_and_demands_stay_affordable(s, i),
            no_demand_is_negative(s, i),
            more_units_cost_more(own_price(s)[i], 0, d(s)[i]),
        ],
    )
