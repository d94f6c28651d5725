"""Nobody pays more than her units are worth to her (Theorem 3.6)."""

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, plural, violated
from proofs_checks.model.money import shown


def individual_rationality(case: Case) -> Verdict:
    worths = [value * units for value, units in zip(case.values, case.units, strict=True)]
    losers = [i for i, p in enumerate(case.payments) if case.breach(p - case.tolerance > worths[i])]
    if not losers:
        return HOLDS
    i = losers[0]
    payment, worth = case.payments[i], worths[i]
    return violated(
        f"{case.ids[i]} pays {shown(payment)} for {plural(shown(case.units[i]), 'unit')} worth "
        f"{shown(worth)}, and so loses {shown(payment - worth)}",
        buyer=case.ids[i],
        payment=payment,
        worth=worth,
        all=[case.ids[i] for i in losers],
    )
