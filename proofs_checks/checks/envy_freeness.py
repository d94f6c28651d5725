"""Nobody prefers another buyer's units at that buyer's price, if she can afford it."""

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, plural, undecided, violated
from proofs_checks.model.money import Amount, money_text, shown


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
    return violated(
        f"{case.ids[i]} would rather have {case.ids[j]}'s {plural(case.units[j], 'unit')} for "
        f"{shown(case.payments[j])}, a gain of {shown(_gain(case, i, j))}",
        buyers=[case.ids[i], case.ids[j]],
    )


def _gain(case: Case, i: int, j: int) -> Amount:
    return case.values[i] * (case.units[j] - case.units[i]) - case.payments[j] + case.payments[i]


def _envious_pair(case: Case, slack: Amount) -> tuple[int, int] | None:
    """A pair in which the first envies the second, even if both payments move by `slack`."""
    bundles = {bundle: j for j, bundle in enumerate(zip(case.units, case.payments, strict=True))}
    for i, budget in enumerate(case.budgets):
        for j in bundles.values():
            envies = _gain(case, i, j) > 2 * slack
            if budget is not None:
                envies &= case.payments[j] + slack <= budget
            if case.breach(envies):
                return i, j
    return None


def _envy_free_payments_exist(case: Case) -> str:
    import z3

    def real(amount: Amount) -> Amount:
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
