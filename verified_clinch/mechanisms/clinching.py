"""The clinching auction, in the form that the prover calls."""

import math
from collections.abc import Sequence

from proofs_checks.model.money import Amount, Exact, number_of
from proofs_checks.model.supply_view import Decision, SupplyView, behind
from proofs_checks.symbolic.symbols import Symbol
from verified_clinch.auction.agenda import Agenda
from verified_clinch.auction.selling import sell
from verified_clinch.auction.symbolic_agenda import MergingAgenda


def clinching(
    bids: list[Amount],
    budgets: list[Amount],
    supply: SupplyView,
    symbolic_agenda: type[Agenda] = MergingAgenda,
    tick: Exact | None = None,
) -> Decision:
    sale, finite = behind(supply), [None if budget is math.inf else budget for budget in budgets]
    unknowns = [k for k, amount in enumerate((*bids, *budgets)) if isinstance(amount, Symbol)]
    if tick and len(unknowns) == 1 and (i := unknowns[0]) < len(bids):
        rivals = [*sale.reserves, *bids[:i], *bids[i + 1 :]]
        bids = [*bids[:i], _pinned(bids[i], rivals, tick), *bids[i + 1 :]]
    return sell(sale, bids, finite, tick, symbolic_agenda if unknowns else Agenda)


def _pinned(bid: Amount, rivals: Sequence[Amount], tick: Exact) -> Exact:
    """The grid's price for the only unknown bid, found in fewer comparisons than the clock makes.

    The clock never passes the highest of the other bids, so all bids above that are alike.
    """
    low, high = 0, int(max(map(number_of, rivals), default=0) // tick) + 1
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (low, middle - 1) if bid < middle * tick else (middle, high)
    return low * tick
