"""Theorem 4.2, the tight sets lemma.

Take a step s in which the mover i_k drops out, at the price c. X_k is the set of those active
before it, and x and p are final.

(i)   X_k is tight: x(X_k) = f(X_k). This part also holds on a grid.
(ii)  Everyone drops out in such a step, so the layer X_k - X_(k-1) leaves together, at c.
(iii) Each other member of the layer has at most c left of a budget.
(iv)  If one of them has exactly c left, then i_k left by budget. If she did, she has exactly c
      left, and c < v_i throughout X_k. If she did not, c is her value.
"""

from proofs_checks.theory.lemmas.holdings import (
    leaves,
    nobody_leaves_unless_the_mover_does,
    those_who_left_hold_just_what_the_active_cannot_take,
    units_rise_and_caps_fall,
)
from proofs_checks.theory.lemmas.prices import (
    a_lowered_demand_is_all_that_she_can_pay_for,
    the_clock_rises_and_demands_stay_affordable,
    who_has_left_stays_as_she_is,
)
from proofs_checks.theory.lemmas.sums import nobody_gets_more_than_she_could_alone
from proofs_checks.theory.logic.notation import Buyer, Proof, anyone, lemma
from proofs_checks.theory.logic.terms import implies
from proofs_checks.theory.routine import termwise
from proofs_checks.theory.runs import (
    Moment,
    active,
    age,
    before,
    budgeted,
    by_value,
    c,
    is_end,
    is_start,
    leads_to,
    left,
    mover,
    on_grid,
    own_price,
    p,
    the_clinch,
    the_history,
    the_move,
    the_past,
    the_start,
    v,
    x,
)
from proofs_checks.theory.theorems.all_goods_sold import all_goods_sold
from proofs_checks.theory.theorems.feasibility import feasibility
from proofs_checks.theory.vocabulary import N, f


@lemma
def the_active_end_up_tight(s: Moment, end: Moment) -> Proof:
    """Part (i), for the active buyers of any moment: Proposition 4.3 (ii)."""
    X = active(s)
    return Proof(
        given=[leads_to(s, end), is_end(end)],
        shows=[x(end)(X) == f(X)],
        by=[
            all_goods_sold(end),
            those_who_left_hold_just_what_the_active_cannot_take(s),
            she_leaves_with_her_final_outcome(s, end, anyone),
            *termwise(x(end)(N) == x(end)(X) + x(s)(~X)),
        ],
    )


@lemma
def a_layer_leaves_together(s: Moment, i: Buyer) -> Proof:
    """Part (ii)."""
    return Proof(
        given=[~on_grid],
        shows=[
            implies(is_start(s), active(s)[i]),
            implies(leaves(s, i), leaves(s, mover(s)), own_price(s)[i] == c(s)),
        ],
        by=[
            the_start(s, i),
            feasibility(s),
            nobody_gets_more_than_she_could_alone(x(s), i),
            nobody_leaves_unless_the_mover_does(s, i),
            the_clock_rises_and_demands_stay_affordable(s, i),
        ],
    )


@lemma
def followers_have_at_most_the_price_left(s: Moment, end: Moment, i: Buyer) -> Proof:
    """Part (iii), and the first implication of part (iv)."""
    return Proof(
        given=[~on_grid, leads_to(s, end), leaves(s, i), i != mover(s)],
        shows=[budgeted[i], left(end, i) <= c(s), implies(left(end, i) == c(s), ~by_value(s))],
        by=[
            feasibility(s),
            nobody_gets_more_than_she_could_alone(x(s), i),
            units_rise_and_caps_fall(s, i),
            a_lowered_demand_is_all_that_she_can_pay_for(s, i),
            the_clock_rises_and_demands_stay_affordable(s, i),
            she_leaves_with_her_final_outcome(s, end, i),
        ],
    )


@lemma
def a_leader_leaves_at_her_value_or_her_last_money(s: Moment, end: Moment, i: Buyer) -> Proof:
    """The rest of part (iv)."""
    j = mover(s)
    below_every_bid = implies(active(before(s))[i], c(s) < v(s)[i])
    return Proof(
        given=[~on_grid, leads_to(s, end), leaves(s, j)],
        shows=[
            implies(by_value(s), c(s) == v(s)[j]),
            implies(~by_value(s), budgeted[j], left(end, j) == c(s), below_every_bid),
        ],
        by=[
            the_history(s),
            the_move(s, i),
            the_clinch(s, j),
            units_rise_and_caps_fall(s, j),
            she_leaves_with_her_final_outcome(s, end, j),
        ],
    )


@lemma
def she_leaves_with_her_final_outcome(s: Moment, later: Moment, i: Buyer) -> Proof:
    return Proof(
        given=[leads_to(s, later), ~active(s)[i]],
        shows=[~active(later)[i], x(later)[i] == x(s)[i], p(later)[i] == p(s)[i]],
        induction=age(later),
        by=[
            the_past(s, later),
            the_history(later),
            she_leaves_with_her_final_outcome(s, before(later), i),
            who_has_left_stays_as_she_is(later, i),
        ],
    )
