"""No outcome is as good for everyone, the seller included, and better for one (Theorem 5.1).

What a buyer can pay for a change in her units is concave in that change, so on a polymatroid any
improvement implies one by a single unit: an unsold unit that someone values, or a trading pair.
"""

from proofs_checks.checks.case import Case
from proofs_checks.checks.no_trading_pair import trade_in_words, trading_pair
from proofs_checks.checks.verdict import HOLDS, Verdict, violated
from proofs_checks.model.money import shown


def pareto_optimality(case: Case) -> Verdict:
    units, payments = list(case.units), list(case.payments)
    for i in case.exchanges.unsaturated:
        if case.breach(case.values[i] > 0):
            units[i] += 1
            return violated(
                f"{case.ids[i]} could get one more unit, worth {shown(case.values[i])}, "
                "at nobody's expense",
                allocation=case.by_id(units),
                payments=case.by_id(payments),
            )
    if pair := trading_pair(case):
        taker, giver = pair
        units[taker] += 1
        units[giver] -= 1
        payments[taker] += case.values[giver]
        payments[giver] -= case.values[giver]
        return violated(
            trade_in_words(case, taker, giver),
            allocation=case.by_id(units),
            payments=case.by_id(payments),
        )
    return HOLDS
