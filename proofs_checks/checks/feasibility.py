"""Units are whole, not negative, and within the supply: x(S) <= f(S) for every set S."""

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, plural, violated
from proofs_checks.model.axioms import set_text
from proofs_checks.model.money import shown


def feasibility(case: Case) -> Verdict:
    for name, units in zip(case.ids, case.units, strict=True):
        if units < 0 or units.denominator != 1:
            return violated(
                f"{name} gets {shown(units)} units, which is not a whole number of at least 0",
                buyers=[name],
                units=units,
            )
    if overfull := case.supply.overfull(case.grains):
        names = [case.ids[i] for i in overfull]
        units, rank = sum(case.units[i] for i in overfull), case.supply.rank(overfull)
        return violated(
            f"{set_text(names)} got {plural(shown(units), 'unit')}, but can get at most {rank}",
            buyers=names,
            units=units,
            rank=rank,
        )
    return HOLDS
