"""Units are whole, not negative, and within the supply: x(S) <= f(S) for every set S."""

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, plural, violated
from proofs_checks.model.axioms import set_text
from proofs_checks.model.money import shown
from proofs_checks.model.quantities import exact_text, plainest, units_in


def feasibility(case: Case) -> Verdict:
    for i in case.buyers:
        if (units := case.units[i]) < 0 or units % case.grain:
            kind = "whole number" if case.grain == 1 else f"multiple of {exact_text(case.grain)}"
            return violated(
                f"{case.ids[i]} gets {shown(units)} units, which is not a {kind} of at least 0",
                buyers=[case.ids[i]],
                units=units,
            )
    if overfull := case.supply.overfull([*[0] * case.sellers, *case.grains[case.sellers :]]):
        names = [case.ids[i] for i in overfull]
        units = plainest(sum(case.units[i] for i in overfull))
        rank = units_in(case.supply.rank(overfull), case.grain)
        return violated(
            f"{set_text(names)} got {plural(exact_text(units), 'unit')}, "
            f"but can get at most {exact_text(rank)}",
            buyers=names,
            units=units,
            rank=rank,
        )
    return HOLDS
