"""Nobody can take over a unit from a buyer who values it less, and afford to (Theorem A.2)."""

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, violated
from proofs_checks.model.money import least, shown


def trading_pair(case: Case) -> tuple[int, int] | None:
    """A taker and a giver who would trade a unit at the giver's value."""
    for takers, givers in case.exchanges.groups:
        # If any giver will do for a taker, the cheapest one does.
        price = least(case.values[j] for j in givers)
        for i in takers:
            would = case.values[i] > price
            if (budget := case.budgets[i]) is not None:
                would &= (budget - case.payments[i] - case.tolerance >= price) | (price <= 0)
            if case.breach(would):
                return i, min(givers, key=case.values.__getitem__)
    return None


def trade_in_words(case: Case, taker: int, giver: int) -> str:
    budget, name = case.budgets[taker], case.ids[giver]
    means = "no budget limit" if budget is None else f"{shown(budget - case.payments[taker])} left"
    return (
        f"{case.ids[taker]} would pay {shown(case.values[taker])} for one of {name}'s units, "
        f"which {name} values at {shown(case.values[giver])}, and has {means}"
    )


def no_trading_pair(case: Case) -> Verdict:
    if pair := trading_pair(case):
        return violated(trade_in_words(case, *pair), buyers=[case.ids[i] for i in pair])
    return HOLDS
