"""How much can be clinched, for each shape of supply."""

from collections.abc import Sequence

from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.model.shapes.flow import FlowNetwork
from proofs_checks.model.shapes.listed import Listed
from proofs_checks.model.shapes.oracle import Oracle
from proofs_checks.model.shapes.pool import Pool
from verified_clinch.auction.ledgers.base import Ledger
from verified_clinch.auction.ledgers.listed import ListedLedger
from verified_clinch.auction.ledgers.network import NetworkLedger
from verified_clinch.auction.ledgers.oracle import OracleLedger
from verified_clinch.auction.ledgers.pool import PoolLedger

__all__ = ["Ledger", "ledger_for"]


def ledger_for(supply: Polymatroid, caps: Sequence[int]) -> Ledger:
    match shape := supply.shape:
        case Pool():
            return PoolLedger(supply, caps, shape.units)
        case Listed():
            return ListedLedger(supply, caps, shape.ranks)
        case FlowNetwork():
            return NetworkLedger(supply, caps, shape)
        case Oracle():
            return OracleLedger(supply, caps, shape)
    raise NotImplementedError(f"no ledger for {type(shape).__name__}")
