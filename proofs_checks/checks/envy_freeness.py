"""Nobody prefers another buyer's units at that buyer's price, if she can afford it."""

from collections import defaultdict
from dataclasses import replace

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, undecided, violated
from proofs_checks.model.money import Amount, Exact, least, money_text, shown
from proofs_checks.model.quantities import units_text


def envy_freeness(case: Case) -> Verdict:
    pair = _envious_pair(case, case.tolerance)
    if not pair and case.tolerance:
        # Each pair could be put right alone. The question is whether all can be at once.
        nearest = replace(case, payments=[case.capped(i, p) for i, p in enumerate(case.payments)])
        if pair := _envious_pair(nearest, 0):
            return _by_near_payments(case) or _envy(nearest, *pair)
    return _envy(case, *pair) if pair else HOLDS


def _envy(case: Case, i: int, j: int) -> Verdict:
    gain = _worth_of_swap(case, i, case.units[j]) - case.payments[j] + case.payments[i]
    return violated(
        f"{case.ids[i]} would rather have {case.ids[j]}'s {units_text(case.units[j])} for "
        f"{shown(case.payments[j])}, a gain of {shown(gain)}",
        buyers=[case.ids[i], case.ids[j]],
    )


def _worth_of_swap(case: Case, i: int, units: Exact) -> Amount:
    """What `units` are worth to a buyer beyond her own, as far as she can have them."""
    return case.values[i] * (min(units, case.most_alone[i]) - case.units[i])


def _envious_pair(case: Case, slack: Exact) -> tuple[int, int] | None:
    """A pair in which the first envies the second, even if both payments move by `slack`."""
    holders = defaultdict(list)
    for j in case.buyers:
        holders[case.units[j]].append(j)
    for units, same in holders.items():
        # Of those who hold this many units, the one who pays least is the most envied.
        payment = least(case.payments[j] for j in same)
        for i in case.buyers:
            envies = _worth_of_swap(case, i, units) - payment + case.payments[i] > 2 * slack
            if (budget := case.budgets[i]) is not None:
                envies &= payment + slack <= budget
            if case.breach(envies):
                return i, min(same, key=case.payments.__getitem__)
    return None


def _by_near_payments(case: Case) -> Verdict | None:
    """Look for affordable, envy-free payments within the tolerance. None if there are none."""
    import z3

    def real(amount: Amount) -> z3.ArithRef:
        return z3.RealVal(money_text(amount))

    solver = z3.Solver()
    paid = z3.RealVector("paid", len(case.ids))
    for i, (payment, budget) in enumerate(zip(case.payments, case.budgets, strict=True)):
        solver.add(paid[i] >= real(payment - case.tolerance))
        solver.add(paid[i] <= real(case.capped(i, payment + case.tolerance)))
        for j in case.buyers if i in case.buyers else ():
            content = paid[j] - paid[i] >= real(_worth_of_swap(case, i, case.units[j]))
            solver.add(content if budget is None else z3.Or(content, paid[j] > real(budget)))
    answer = str(solver.check())
    if answer == "unsat":
        return None
    if answer == "sat":
        model = solver.model()
        found = [model.eval(unknown, model_completion=True).as_fraction() for unknown in paid]
        if not _envious_pair(replace(case, payments=found), 0):
            return HOLDS
    return undecided("Z3 could not tell whether payments within the tolerance are envy-free")
