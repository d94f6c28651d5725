"""The clinching auction, in the form that the prover calls."""

import math

from proofs_checks.model.money import Amount
from proofs_checks.model.supply_view import Decision, SupplyView, behind
from proofs_checks.symbolic.symbols import Symbol
from verified_clinch.auction.agenda import Agenda
from verified_clinch.auction.clock import Clock
from verified_clinch.auction.symbolic_agenda import MergingAgenda


def clinching(
    bids: list[Amount],
    budgets: list[Amount],
    supply: SupplyView,
    symbolic_agenda: type[Agenda] = MergingAgenda,
) -> Decision:
    symbolic = any(isinstance(amount, Symbol) for amount in (*bids, *budgets))
    agenda = symbolic_agenda(bids) if symbolic else Agenda(bids)
    finite = [None if budget is math.inf else budget for budget in budgets]
    clock = Clock(behind(supply).ids, finite, behind(supply).polymatroid, agenda)
    clock.run()
    return Decision(clock.units, clock.payments, clock.trace)
