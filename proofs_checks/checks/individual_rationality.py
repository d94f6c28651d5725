"""Nobody pays more than her units are worth to her (Theorem 3.6)."""

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, plural, violated
from proofs_checks.model.money import shown


def individual_rationality(case: Case) -> Verdict:
    for i, name in enumerate(case.ids):
        payment, worth = case.payments[i], case.values[i] * case.units[i]
        if case.breach(payment - case.tolerance > worth):
            return violated(
                f"{name} pays {shown(payment)} for {plural(shown(case.units[i]), 'unit')} worth "
                f"{shown(worth)}, and so loses {shown(payment - worth)}",
                buyer=name,
                payment=payment,
                worth=worth,
            )
    return HOLDS
