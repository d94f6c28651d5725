"""Theorem 3.6. At every moment, 0 <= p_i <= v_i x_i."""

from proofs_checks.theory.axioms import more_units_cost_more
from proofs_checks.theory.lemmas.holdings import (
    she_holds_what_she_is_owed,
)
from proofs_checks.theory.lemmas.utility import a_clinch_never_hurts_a_truthful_buyer
from proofs_checks.theory.logic.notation import Buyer, Proof, lemma
from proofs_checks.theory.runs import (
    Moment,
    age,
    before,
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
