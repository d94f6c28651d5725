"""Lemma 3.2. At every moment x is a vector of whole numbers from 0, with x(S) <= f(S) for all S."""

from proofs_checks.theory.lemmas.holdings import (
    she_holds_what_she_is_owed,
    units_and_demands_are_whole,
    what_is_clinched_is_in_nobodys_way,
)
from proofs_checks.theory.lemmas.sums import ranks_are_not_negative
from proofs_checks.theory.logic.notation import Buyer, Proof, anyone, case_of, counterexample, lemma
from proofs_checks.theory.routine import termwise
from proofs_checks.theory.runs import Moment, x
from proofs_checks.theory.vocabulary import (
    Vector,
    constant,
    f,
    feasible,
    is_allocation,
    nobody,
    only,
)


@lemma
def feasibility(s: Moment) -> Proof:
    S, nothing = counterexample(feasible(x(s))), constant(0)
    return Proof(
        shows=[is_allocation(x(s))],
        by=[
            units_and_demands_are_whole(s, anyone),
            she_holds_what_she_is_owed(s, anyone),
            giving_nothing_is_feasible(),
            what_is_clinched_is_in_nobodys_way(s, nothing, nobody, S),
            *termwise(x(s)(S) <= nothing(S & nobody) + x(s)(S - nobody)),
        ],
    )


@lemma
def giving_nothing_is_feasible() -> Proof:
    nothing = constant(0)
    S = counterexample(feasible(nothing))
    return Proof(
        shows=[feasible(nothing)], by=[ranks_are_not_negative(S), *termwise(nothing(S) <= 0)]
    )


@lemma
def nobody_gets_more_than_she_could_alone(y: Vector, i: Buyer) -> Proof:
    return Proof(
        given=[feasible(y)], shows=[y[i] <= f(only(i))], by=[case_of(feasible(y), only(i))]
    )
