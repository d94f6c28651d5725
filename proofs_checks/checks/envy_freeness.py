"""Nobody prefers another buyer's units at that buyer's price, if she can afford it."""

from collections import defaultdict
from typing import Any

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, plural, undecided, violated
from proofs_checks.model.money import Amount, Exact, least, money_text, shown


def envy_freeness(case: Case) -> Verdict:
    pair = _envious_pair(case, case.tolerance)
    if not pair and case.tolerance and (stated := _envious_pair(case, 0)):
        # Each pair could be put right alone. The question is whether all can be at once.
        answer = _envy_free_payments_exist(case)
        if answer == "unknown":
            return undecided(
                "Z3 could not tell whether payments within the tolerance are envy-free"
            )
        pair = stated if answer == "unsat" else None
    if not pair:
        return HOLDS
    i, j = pair
    gain = _gain(case, i, case.units[j], case.payments[j])
    return violated(
        f"{case.ids[i]} would rather have {case.ids[j]}'s {plural(case.units[j], 'unit')} for "
        f"{shown(case.payments[j])}, a gain of {shown(gain)}",
        buyers=[case.ids[i], case.ids[j]],
    )


def _gain(case: Case, i: int, units: Exact, payment: Amount) -> Amount:
    return case.values[i] * (units - case.units[i]) - payment + case.payments[i]


def _envious_pair(case: Case, slack: Amount) -> tuple[int, int] | None:
    """A pair in which the first envies the second, even if both payments move by `slack`."""
    holders = defaultdict(list)
    for j, units in enumerate(case.units):
        holders[units].append(j)
    for units, same in holders.items():
        # Of those who hold this many units, the one who pays least is the most envied.
        payment = least(case.payments[j] for j in same)
        for i, budget in enumerate(case.budgets):
            envies = _gain(case, i, units, payment) > 2 * slack
            if budget is not None:
                envies &= payment + slack <= budget
            if case.breach(envies):
                return i, min(same, key=case.payments.__getitem__)
    return None


def _envy_free_payments_exist(case: Case) -> str:
    import z3

    def real(amount: Amount) -> Any:
        return z3.RealVal(money_text(amount))

    solver = z3.Solver()
    paid = z3.RealVector("paid", len(case.ids))
    for i, (payment, budget) in enumerate(zip(case.payments, case.budgets, strict=True)):
        solver.add(paid[i] >= real(payment - case.tolerance))
        solver.add(paid[i] <= real(case.capped(i, payment + case.tolerance)))
        for j, units in enumerate(case.units):
            content = paid[j] - paid[i] >= real(case.values[i] * (units - case.units[i]))
            solver.add(content if budget is None else z3.Or(content, paid[j] > real(budget)))
    return str(solver.check())
