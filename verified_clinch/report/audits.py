"""What to show of an audit, of one outcome or of a log."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any, Protocol

from proofs_checks.checks.verdict import Verdict, plural
from proofs_checks.model.market import Market
from proofs_checks.model.money import shown
from proofs_checks.model.outcome import Outcome
from verified_clinch.report.summary import MOST_ROWS, Summary, left_out
from verified_clinch.report.words import headline, money

_MOST_VIOLATIONS = 20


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
    def counts(self) -> Mapping[str, Mapping[str, int]]: ...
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


def log_summary(log: LogFacts) -> Summary:
    lines = [
        f"line {v['line']}, {v['claim']}: {v['message']}"
        for v in islice(log.violations, _MOST_VIOLATIONS)
    ]
    violations = sum(count.get("violated", 0) for count in log.counts.values())
    lines += left_out(violations, _MOST_VIOLATIONS, "violations")
    if bad := sum(1 for _ in log.errors):
        lines.append(f"{plural(bad, 'line')} could not be read.")
    return Summary(f"Audit of a log: {plural(log.audited, 'auction')}", lines=[*lines, *log.notes])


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
            "value": [shown(b.bid) for b in buyers],
            "budget": [money(b.budget) for b in buyers],
        }
        for heading, key, stated in (
            ("units", "allocation", outcome.allocation),
            ("pays", "payments", outcome.payments),
        ):
            table[heading] = [shown(stated.get(b.id, 0)) for b in buyers]
            for k, buyer in enumerate(buyers if key in better else ()):
                if better[key][buyer.id] != stated.get(buyer.id, 0):
                    table[heading][k] += f" \u2192 {shown(better[key][buyer.id])}"
        title = (
            f"The outcome \u2192 a better one, for {name.replace('_', ' ')}"
            if name
            else "The outcome"
        )
        tables.append(Summary(title, table))
    return tables
