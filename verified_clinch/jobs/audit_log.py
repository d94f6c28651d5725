"""Audit a log of auctions, line by line."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from proofs_checks.checks.defaults import always
from proofs_checks.model.errors import InputError, located
from proofs_checks.model.money import MoneyLike, shown
from verified_clinch.auditing.auctions import Terms
from verified_clinch.auditing.log_batches import audit_lines, grouped
from verified_clinch.auditing.tally import Batch, Tally
from verified_clinch.auditing.total_budgets import Accounts
from verified_clinch.auditing.verdicts import Auditor
from verified_clinch.claims import TOTAL_BUDGET, Claims, asked
from verified_clinch.files.budgets import Budgets, load_budgets
from verified_clinch.files.columns import Columns, naming
from verified_clinch.files.offers import ReserveLike
from verified_clinch.files.tables import Style
from verified_clinch.files.text import FilePath, lines
from verified_clinch.files.violations import violation_rows
from verified_clinch.jobs.result import Result
from verified_clinch.mechanisms.loading import MechanismLike
from verified_clinch.report.audits import log_summary
from verified_clinch.report.summary import Summary


@dataclass(frozen=True, repr=False, eq=False)
class LogAudit(Result):
    """`counts` has each claim's number of auctions by status, and `summary` the broken claims
    with their worst cases. `violations` yields line, claim, message and witness, and `errors`
    yields the line and the error of what could not be read."""

    audited: int
    counts: Mapping[str, Mapping[str, int]]
    violations: Iterable[dict[str, Any]]
    errors: Iterable[dict[str, Any]]
    summary: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    notes: Sequence[str] = ()
    _what: str = "a log"

    @property
    def exit_code(self) -> int:
        """As for any result, but 2 if a line was bad and nothing is violated."""
        return 2 if self.errors and super().exit_code != 1 else super().exit_code

    def _summary(self) -> Summary:
        return log_summary(self, self._what)

    def _rows(self) -> Iterable[Sequence[object]]:
        return violation_rows(self.violations)

    def _document(self) -> dict[str, Any]:
        checks = super()._document()["checks"]
        return {
            "audited": self.audited,
            "summary": self.summary,
            "notes": self.notes,
            "checks": {
                name: check | {"lines": self.counts.get(name, {})} for name, check in checks.items()
            },
            "violations": iter(self.violations),
            "errors": iter(self.errors),
        }


def audit_log(
    path: FilePath,
    *,
    claims: Claims = None,
    tolerance: MoneyLike = 0,
    follows: MechanismLike | None = None,
    any_ties: bool = False,
    by: str = "bids",
    tick: MoneyLike | None = None,
    reserve: ReserveLike | None = None,
    grain: MoneyLike | None = None,
    total_budgets: Budgets | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    columns: Columns = None,
    jobs: int = 1,
    progress: Callable[[int], None] | None = None,
) -> LogAudit:
    """Audit JSON Lines, each with a `market` and an `outcome`, on the terms of `audit`.

    `total_budgets` is a table of id and budget, or a mapping. `jobs` is the number of worker
    processes for a long log. `progress` gets the number of lines that are done.
    """
    known = [TOTAL_BUDGET] * (total_budgets is not None)
    wanted = asked(claims, follows, any_ties, in_process=jobs == 1, also_known=known)
    auditor = Auditor(wanted, tolerance, by, tick)
    with naming(columns) as names:
        accounts = accounts_of(total_budgets, Style(encoding, decimal, sheet, names), auditor)
    tally, audit = (
        Tally("line"),
        partial(audit_lines, Terms(auditor, bool(accounts)), reserve, grain),
    )
    with located(path):
        batches = tally.batches(audit, grouped(lines(path, encoding)), jobs)
        result = concluded(batches, tally, auditor, accounts, progress)
        if not tally.audited and not tally.gap:
            raise InputError("the log is empty")
    return result


def accounts_of(budgets: Budgets | None, style: Style, auditor: Auditor) -> Accounts | None:
    return None if budgets is None else Accounts(load_budgets(budgets, style), auditor.tolerance)


def concluded(
    batches: Iterator[Batch],
    tally: Tally,
    auditor: Auditor,
    accounts: Accounts | None,
    progress: Callable[[int], None] | None,
) -> LogAudit:
    for batch in batches:
        if accounts:
            accounts.enter(batch.payments)
        if progress:
            progress(tally.done)
    names, notes = auditor.asked.names(auditor.default or always(None, auditor.tick)), tally.notes
    if auditor.tolerance:
        notes.append(f"Payments are taken to be right to within {shown(auditor.tolerance)}.")
    if accounts:
        tally.add(accounts.closed(tally.audited))
        names.append(TOTAL_BUDGET)
        notes += accounts.notes
    counts = {name: dict(count) for name, count in tally.counts.items()}
    return LogAudit(
        tally.checks(names),
        tally.audited,
        counts,
        tally.violations,
        tally.errors,
        tally.summary,
        notes,
    )
