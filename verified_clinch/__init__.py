"""Run, prove and audit auctions in which buyers have budgets, in exact arithmetic."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from proofs_checks.checks.verdict import Verdict
    from proofs_checks.model.errors import InputError
    from proofs_checks.model.kinds.ad_slots import AdSlots, Page
    from proofs_checks.model.kinds.matching import Matching
    from proofs_checks.model.kinds.multi_unit import MultiUnit
    from proofs_checks.model.kinds.network import Network
    from proofs_checks.model.kinds.table import Table
    from proofs_checks.model.market import Buyer, Market
    from proofs_checks.model.outcome import Outcome
    from proofs_checks.model.trace import Step
    from verified_clinch.files.examples import example
    from verified_clinch.files.markets import load_market, save_market
    from verified_clinch.files.outcomes import load_outcome
    from verified_clinch.jobs.audit import Audit, audit
    from verified_clinch.jobs.audit_bids import audit_bids
    from verified_clinch.jobs.audit_log import LogAudit, audit_log
    from verified_clinch.jobs.deviate import Deviations, deviate
    from verified_clinch.jobs.proof import Proof
    from verified_clinch.jobs.prove import prove
    from verified_clinch.jobs.run import GuaranteeError, Run, run
    from verified_clinch.jobs.search import search

__all__ = [
    "AdSlots",
    "Audit",
    "Buyer",
    "Deviations",
    "GuaranteeError",
    "InputError",
    "LogAudit",
    "Market",
    "Matching",
    "MultiUnit",
    "Network",
    "Outcome",
    "Page",
    "Proof",
    "Run",
    "Step",
    "Table",
    "Verdict",
    "audit",
    "audit_bids",
    "audit_log",
    "deviate",
    "example",
    "load_market",
    "load_outcome",
    "prove",
    "run",
    "save_market",
    "search",
]

# Names load on first use, so that `clinch --help` and the pytest plugin start at once.
_HOMES = {
    "proofs_checks.checks.verdict": ["Verdict"],
    "proofs_checks.model.errors": ["InputError"],
    "proofs_checks.model.kinds.ad_slots": ["AdSlots", "Page"],
    "proofs_checks.model.kinds.matching": ["Matching"],
    "proofs_checks.model.kinds.multi_unit": ["MultiUnit"],
    "proofs_checks.model.kinds.network": ["Network"],
    "proofs_checks.model.kinds.table": ["Table"],
    "proofs_checks.model.market": ["Buyer", "Market"],
    "proofs_checks.model.outcome": ["Outcome"],
    "proofs_checks.model.trace": ["Step"],
    "verified_clinch.files.examples": ["example"],
    "verified_clinch.files.markets": ["load_market", "save_market"],
    "verified_clinch.files.outcomes": ["load_outcome"],
    "verified_clinch.jobs.audit": ["Audit", "audit"],
    "verified_clinch.jobs.audit_bids": ["audit_bids"],
    "verified_clinch.jobs.audit_log": ["LogAudit", "audit_log"],
    "verified_clinch.jobs.deviate": ["Deviations", "deviate"],
    "verified_clinch.jobs.proof": ["Proof"],
    "verified_clinch.jobs.prove": ["prove"],
    "verified_clinch.jobs.run": ["GuaranteeError", "Run", "run"],
    "verified_clinch.jobs.search": ["search"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
