"""Two runs that differ in one bid take the same steps, until that bid makes its buyer leave."""

from proofs_checks.theory.axioms import higher_prices_cost_more, more_units_cost_more, whole_numbers
from proofs_checks.theory.lemmas.holdings import (
    one_demand_falls,
    she_holds_what_she_is_owed,
)
from proofs_checks.theory.lemmas.prices import (
    leaves_by_value,
)
from proofs_checks.theory.lemmas.slack import she_is_owed_more_as_other_caps_fall
from proofs_checks.theory.logic.notation import (
    Buyer,
    Proof,
    anyone,
    counterexample,
    for_all,
    lemma,
)
from proofs_checks.theory.logic.terms import Bool, all_of
from proofs_checks.theory.runs import (
    Moment,
    before,
    by_value,
    c,
    d,
    in_listed_order,
    is_start,
    mover,
    new_demand,
    own_price,
    p,
    the_clinch,
    the_history,
    the_listing,
    the_move,
    the_order_of_ties,
    the_start,
    u,
    v,
    x,
)
from proofs_checks.theory.vocabulary import at_most


@for_all
def others_bid_the_same(truth: Moment, lie: Moment, k: Buyer, i: Buyer) -> Bool:
    return (i == k) | (v(truth)[i] == v(lie)[i])


def differ_in_one_bid(truth: Moment, lie: Moment, k: Buyer) -> Bool:
    return in_listed_order(truth) & in_listed_order(lie) & others_bid_the_same(truth, lie, k)


@for_all
def agree(s: Moment, t: Moment, i: Buyer) -> Bool:
    return all_of(*(part(s)[i] == part(t)[i] for part in (x, d, p, own_price)))


@lemma
def equal_caps_give_equal_holdings(s: Moment, t: Moment, i: Buyer) -> Proof:
    return Proof(
        given=[at_most(u(s), u(t)), at_most(u(t), u(s))],
        shows=[x(s)[i] == x(t)[i], d(s)[i] == d(t)[i]],
        by=[
            she_holds_what_she_is_owed(s, i),
            she_holds_what_she_is_owed(t, i),
            she_is_owed_more_as_other_caps_fall(u(s), u(t), i),
            she_is_owed_more_as_other_caps_fall(u(t), u(s), i),
        ],
    )


@lemma
def all_runs_start_alike(s: Moment, t: Moment) -> Proof:
    return Proof(
        given=[is_start(s), is_start(t)],
        shows=[agree(s, t)],
        by=[
            the_start(s, anyone),
            the_start(t, anyone),
            equal_caps_give_equal_holdings(s, t, counterexample(agree(s, t))),
        ],
    )


def after_agreeing(s: Moment, t: Moment) -> list[Bool]:
    return [~is_start(s), ~is_start(t), agree(before(s), before(t))]


def _same_move(s: Moment, t: Moment) -> list[Bool]:
    return [part(s) == part(t) for part in (c, by_value, mover, new_demand)]


@lemma
def her_bid_matters_only_when_she_leaves_by_it(s: Moment, t: Moment, k: Buyer) -> Proof:
    """Each run's move was due in the other too, so neither comes first."""
    return Proof(
        given=[
            differ_in_one_bid(s, t, k),
            *after_agreeing(s, t),
            ~leaves_by_value(s, k),
            ~leaves_by_value(t, k),
        ],
        shows=_same_move(s, t),
        by=[
            the_listing(mover(s), mover(t)),
            *(
                citation
                for one, other in ((s, t), (t, s))
                for citation in (
                    the_history(one),
                    the_move(one, mover(other)),
                    the_order_of_ties(one, mover(other)),
                    higher_prices_cost_more(c(one), c(other), d(before(one))[mover(one)]),
                    whole_numbers(new_demand(one), new_demand(other)),
                    more_units_cost_more(c(one), new_demand(one) + 1, new_demand(other)),
                )
            ),
        ],
    )


@lemma
def the_same_move_has_the_same_result(s: Moment, t: Moment) -> Proof:
    i = counterexample(agree(s, t))
    return Proof(
        given=[*after_agreeing(s, t), *_same_move(s, t)],
        shows=[agree(s, t)],
        by=[
            one_demand_falls(s, anyone),
            one_demand_falls(t, anyone),
            equal_caps_give_equal_holdings(s, t, i),
            the_clinch(s, i),
            the_clinch(t, i),
        ],
    )
