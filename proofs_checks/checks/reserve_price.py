"""Nobody pays less than the reserve of what she gets."""

from collections.abc import Mapping, Sequence

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, undecided, violated
from proofs_checks.model.axioms import set_text
from proofs_checks.model.money import Amount, shown
from proofs_checks.model.quantities import units_text


def reserve_price(case: Case) -> Verdict:
    if case.stalls:
        return _by_good(case)
    reserve = case.values[0] if case.sellers else 0
    dues = {i: reserve * case.units[i] for i in case.buyers}
    short = {i: d for i, d in dues.items() if case.breach(case.payments[i] + case.tolerance < d)}
    return _underpaid(case, short) if short else HOLDS


def _by_good(case: Case) -> Verdict:
    taken, alone, together = case.short_of_reserves()
    if alone:
        return _underpaid(case, {i: due * case.grain for i, due in alone.items()}, together)
    if together:
        names = [case.ids[i] for i in together]
        who = names[0] if len(names) == 1 else f"one of {set_text(names)}"
        return violated(
            f"however the goods are shared out, {who} pays less than the reserve of what she gets",
            buyer=names[0],
            all=names,
        )
    if taken is None:
        return undecided(
            "Z3 could not tell whether the goods can be shared out to suit the payments"
        )
    return HOLDS


def _underpaid(case: Case, dues: Mapping[int, Amount], others: Sequence[int] = ()) -> Verdict:
    i, due = next(iter(dues.items()))
    return violated(
        f"{case.ids[i]} pays {shown(case.payments[i])} for {units_text(case.units[i])}, "
        f"under a reserve of {'at least ' * bool(case.stalls)}{shown(due)} in all",
        buyer=case.ids[i],
        payment=case.payments[i],
        reserve=due,
        all=[case.ids[j] for j in sorted([*dues, *others])],
    )
