"""Nobody can take over a unit from a buyer who values it less, and afford to (Theorem A.2)."""

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, violated
from proofs_checks.model.money import Amount, Truth, least, shown
from proofs_checks.model.quantities import exact_text


def would_take(case: Case, taker: int, price: Amount) -> Truth:
    """Whether she values a further grain above this price for a unit, and can pay for it."""
    would = case.values[taker] > price
    if (budget := case.budgets[taker]) is not None:
        cost = price if case.grain == 1 else price * case.grain
        would &= (budget - case.payments[taker] - case.tolerance >= cost) | (price <= 0)
    return would


def trading_pair(case: Case) -> tuple[int, int] | None:
    """A taker and a giver who would trade a unit at the giver's value."""
    # If any giver will do for a taker, the cheapest one does.
    prices = case.exchanges.extremes(case.values.__getitem__, least)
    for (takers, givers), price in zip(case.exchanges.groups, prices, strict=True):
        for i in takers:
            if case.breach(would_take(case, i, price)):
                return i, min(givers, key=case.values.__getitem__)
    return None


def trade_in_words(case: Case, taker: int, giver: int) -> str:
    budget, name = case.budgets[taker], case.ids[giver]
    means = "no budget limit" if budget is None else f"{shown(budget - case.payments[taker])} left"
    some = "for one" if case.grain == 1 else f"a unit for {exact_text(case.grain)}"
    return (
        f"{case.ids[taker]} would pay {shown(case.values[taker])} {some} of {name}'s units, "
        f"which {name} values at {shown(case.values[giver])}, and has {means}"
    )


def no_trading_pair(case: Case) -> Verdict:
    if pair := trading_pair(case):
        return violated(trade_in_words(case, *pair), buyers=[case.ids[i] for i in pair])
    return HOLDS
