"""The auction as the paper prints it, which needs competition for every good to be sound."""

from fractions import Fraction

from proofs_checks.model.money import Amount
from proofs_checks.model.sale import Sale
from proofs_checks.model.supply_view import Award
from verified_clinch.mechanisms.terms import among_bidders


@among_bidders
def clinching_without_free_start(
    bids: list[Amount], budgets: list[Amount | None], sale: Sale
) -> Award:
    n, most = len(bids), sale.supply.most
    caps = [sale.supply.rank([i]) + 1 for i in range(n)]
    units = [0] * n
    payments: list[Amount] = [0] * n
    while active := [i for i in range(n) if caps[i] > units[i]]:
        due = [(bids[i], False, i) for i in active]
        for i in active:
            if (budget := budgets[i]) is not None:
                due.append(((budget - payments[i]) * Fraction(1, caps[i] - units[i]), True, i))
        price, by_budget, j = min(due, key=lambda update: update[0])
        caps[j] = caps[j] - 1 if by_budget else units[j]
        for i in active:
            held = most(caps) - most([*caps[:i], 0, *caps[i + 1 :]])
            payments[i] += price * (held - units[i])
            units[i] = held
    return units, payments
