"""What to show of an audit, of one outcome or of a log."""

from collections.abc import Iterable, Mapping, Sequence, Sized
from fractions import Fraction
from typing import Any, Protocol

from proofs_checks.checks.verdict import Verdict, plural
from proofs_checks.model.market import Market
from proofs_checks.model.money import shown
from proofs_checks.model.outcome import Outcome
from proofs_checks.proof.rule import FOLLOWS
from verified_clinch.report.summary import MOST_ROWS, Summary, left_out
from verified_clinch.report.words import headline, money

_MOST_VIOLATIONS = 12


class AuditFacts(Protocol):
    """What is read of an audit."""

    @property
    def market(self) -> Market: ...
    @property
    def outcome(self) -> Outcome: ...
    @property
    def tolerance(self) -> Fraction: ...
    @property
    def checks(self) -> Mapping[str, Verdict]: ...
    @property
    def notes(self) -> Sequence[str]: ...


class LogFacts(Protocol):
    """What is read of a log's audit."""

    @property
    def audited(self) -> int: ...
    @property
    def summary(self) -> Mapping[str, Mapping[str, Any]]: ...
    @property
    def violations(self) -> Iterable[dict[str, Any]]: ...
    @property
    def errors(self) -> Iterable[dict[str, Any]]: ...
    @property
    def notes(self) -> Sequence[str]: ...


def audit_summary(audit: AuditFacts) -> Summary:
    slack = [f"Payments are taken to be right to within {shown(audit.tolerance)}."]
    lines = [*slack * bool(audit.tolerance), *audit.notes]
    return Summary(f"Audit: {headline(audit.market)}", lines=lines)


def log_summary(log: LogFacts, what: str) -> Summary:
    """How many auctions break which claim, and then the worst cases."""
    broken = log.summary.values()
    table = {
        "claim": list(log.summary),
        "auctions": [f"{entry['auctions']:,}" for entry in broken],
        "money at stake": [shown(entry["money"]) if "money" in entry else "" for entry in broken],
    }
    each = max(_MOST_VIOLATIONS // max(len(broken), 1), 1)
    worst = [violation for entry in broken for violation in entry["worst"][:each]]
    worst.sort(key=lambda violation: -violation.get("money", 0))
    lines = [f"{_place(v)}, {v['claim']}: {v['message']}" for v in worst]
    lines += left_out(_length(log.violations), len(worst), "violations")
    if bad := _length(log.errors):
        lines.append(f"{plural(bad, 'line')} could not be read.")
    title = f"Audit of {what}: {plural(log.audited, 'auction')}"
    return Summary(title, table if broken else {}, [*lines, *log.notes], leads=True)


def _place(entry: Mapping[str, Any]) -> str:
    auction = entry.get("auction")
    return f"auction {auction}, " * bool(auction) + f"line {entry['line']}"


def _length(entries: Iterable[object]) -> int:
    return len(entries) if isinstance(entries, Sized) else sum(1 for _ in entries)


def comparisons(audit: AuditFacts) -> list[Summary]:
    """The outcome beside each better one. The buyers for whom they differ come first."""
    outcome, tables = audit.outcome, list[Summary]()
    betters = {
        n: v.witness for n, v in audit.checks.items() if v.witness and "allocation" in v.witness
    }
    for name, better in betters.items() or [("", {})]:
        changed = {
            buyer
            for key, stated in (("allocation", outcome.allocation), ("payments", outcome.payments))
            for buyer, amount in better.get(key, {}).items()
            if amount != stated.get(buyer, 0)
        }
        buyers = sorted(audit.market.buyers, key=lambda buyer: buyer.id not in changed)[:MOST_ROWS]
        table = {
            "buyer": [b.id for b in buyers],
            "value": [shown(b.value) for b in buyers],
            "bid": [shown(b.bid) for b in buyers],
            "budget": [money(b.budget) for b in buyers],
        }
        if table["bid"] == table["value"]:
            del table["bid"]
        for heading, key, stated in (
            ("units", "allocation", outcome.allocation),
            ("pays", "payments", outcome.payments),
        ):
            table[heading] = [shown(stated.get(b.id, 0)) for b in buyers]
            for k, buyer in enumerate(buyers if key in better else ()):
                if better[key][buyer.id] != stated.get(buyer.id, 0):
                    table[heading][k] += f" \u2192 {shown(better[key][buyer.id])}"
        other = "the rule's" if name == FOLLOWS else f"a better one, for {name.replace('_', ' ')}"
        title = "The outcome" + f" \u2192 {other}" * bool(name)
        tables.append(Summary(title, table))
    return tables
