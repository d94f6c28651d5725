"""From a sale in the user's terms to a clock's bidders and whole units, and back."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from proofs_checks.model.money import Amount, Exact
from proofs_checks.model.quantities import units_in
from proofs_checks.model.sale import Sale
from proofs_checks.model.supply_view import Decision
from proofs_checks.model.trace import rescaled
from verified_clinch.auction.agenda import Agenda
from verified_clinch.auction.clock import Clock
from verified_clinch.auction.grid_clock import GridClock


def with_sellers(
    sale: Sale, bids: Sequence[Amount], budgets: Sequence[Amount | None]
) -> tuple[list[Amount], list[Amount | None]]:
    """All bidders' amounts, with a grain for a unit. Prices stay, so budgets grow."""
    if sale.grain != 1:
        scale = 1 / Fraction(sale.grain)
        budgets = [None if budget is None else budget * scale for budget in budgets]
    return [*sale.reserves, *bids], [*[None] * sale.sellers, *budgets]


def for_buyers(sale: Sale, decision: Decision) -> Decision:
    """The way back from `with_sellers`. The sellers stay in the trace."""
    units, payments = decision.units[sale.sellers :], decision.payments[sale.sellers :]
    if sale.grain != 1:
        units = [units_in(int(grains), sale.grain) for grains in units]
        payments = [payment * sale.grain for payment in payments]
    return Decision(units, payments, decision.trace and rescaled(decision.trace, sale.grain))


def sell(
    sale: Sale,
    bids: Sequence[Amount],
    budgets: Sequence[Amount | None],
    tick: Exact | None = None,
    agenda: type[Agenda] = Agenda,
    skips: bool = True,
    watch: Callable[[Clock | GridClock], None] | None = None,
) -> Decision:
    """The clinching auction, at exact prices or on the grid of `tick`."""
    bids, budgets = with_sellers(sale, bids, budgets)
    clock = (
        GridClock(sale.ids, bids, budgets, sale.supply, tick)
        if tick
        else Clock(sale.ids, budgets, sale.supply, agenda(bids))
    )
    clock.run(skips, watch)
    return for_buyers(sale, Decision(clock.units, clock.payments, clock.trace))
