"""Lemma 3.2. At every moment x is a vector of whole numbers from 0, with x(S) <= f(S) for all S."""

from proofs_checks.theory.lemmas.holdings import (
    she_holds_what_she_is_owed,
    units_and_demands_are_whole,
    what_is_clinched_is_in_nobodys_way,
)
from proofs_checks.theory.lemmas.sums import giving_nothing_is_feasible
from proofs_checks.theory.logic.notation import Proof, anyone, counterexample, lemma
from proofs_checks.theory.routine import termwise
from proofs_checks.theory.runs import Moment, x
from proofs_checks.theory.vocabulary import (
    constant,
    feasible,
    is_allocation,
    nobody,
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
