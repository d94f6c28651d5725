"""Nobody pays more than her budget (Theorem 3.4)."""

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, violated
from proofs_checks.model.money import shown


def budget_feasibility(case: Case) -> Verdict:
    over = [
        (name, payment, budget)
        for name, payment, budget in zip(case.ids, case.payments, case.budgets, strict=True)
        if budget is not None and case.breach(payment - case.tolerance > budget)
    ]
    if not over:
        return HOLDS
    name, payment, budget = over[0]
    return violated(
        f"{name} pays {shown(payment)}, which is {shown(payment - budget)} "
        f"over a budget of {shown(budget)}",
        buyer=name,
        payment=payment,
        budget=budget,
        all=[name for name, _, _ in over],
    )
