"""No outcome is as good for everyone, the seller included, and better for one (Theorem 5.1).

What a buyer can pay for a change in her units is concave in that change, so on a polymatroid any
improvement implies one by a single unit: an unsold unit that someone values, or a trading pair.
"""

from proofs_checks.checks.case import Case
from proofs_checks.checks.no_trading_pair import trade_in_words, trading_pair
from proofs_checks.checks.verdict import HOLDS, Verdict, violated
from proofs_checks.model.money import shown
from proofs_checks.model.quantities import plainest, units_text


def pareto_optimality(case: Case) -> Verdict:
    units, payments = list(case.units), list(case.payments)
    for i in case.exchanges.unsaturated:
        if case.breach(case.values[i] > 0):
            units[i] = plainest(units[i] + case.grain)
            more = "one more unit" if case.grain == 1 else f"{units_text(case.grain)} more"
            return violated(
                f"{case.ids[i]} could get {more}, worth {shown(case.values[i] * case.grain)}, "
                "at nobody's expense",
                allocation=case.by_id(units),
                payments=case.by_id(payments),
            )
    if pair := trading_pair(case):
        taker, giver = pair
        for i, change in (taker, case.grain), (giver, -case.grain):
            units[i] = plainest(units[i] + change)
            payments[i] += case.values[giver] * change
        return violated(
            trade_in_words(case, taker, giver),
            allocation=case.by_id(units),
            payments=case.by_id(payments),
        )
    return HOLDS
