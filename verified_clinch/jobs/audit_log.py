"""Audit a log of auctions, line by line."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from proofs_checks.checks.verdict import plural
from proofs_checks.model.errors import InputError, located
from proofs_checks.model.money import MoneyLike, non_negative
from verified_clinch.auditing.log_batches import audit_lines, grouped
from verified_clinch.auditing.tally import Tally
from verified_clinch.claims import ALWAYS, ClaimNames, chosen
from verified_clinch.files.text import FilePath, lines
from verified_clinch.jobs.result import Result
from verified_clinch.report.audits import log_summary
from verified_clinch.report.summary import Summary


@dataclass(frozen=True, repr=False, eq=False)
class LogAudit(Result):
    """`counts` has each claim's number of lines by status. `violations` yields line, claim,
    message and witness, and `errors` yields the line and the error of what could not be read."""

    audited: int
    counts: Mapping[str, Mapping[str, int]]
    violations: Iterable[dict[str, Any]]
    errors: Iterable[dict[str, Any]]
    notes: Sequence[str] = ()

    @property
    def exit_code(self) -> int:
        """As for any result, but 2 if a line was bad and nothing is violated."""
        return 2 if self.errors and super().exit_code != 1 else super().exit_code

    def _summary(self) -> Summary:
        return log_summary(self)

    def _document(self) -> dict[str, Any]:
        checks = super()._document()["checks"]
        return {
            "audited": self.audited,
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
    claims: ClaimNames = None,
    tolerance: MoneyLike = 0,
    encoding: str | None = None,
    jobs: int = 1,
    progress: Callable[[int], None] | None = None,
) -> LogAudit:
    """Audit JSON Lines, each with a `market` and an `outcome`.

    `jobs` is the number of worker processes for a long log. `progress` gets the lines done.
    """
    slack = non_negative(tolerance, "the tolerance")
    names = None if claims is None else chosen(claims, ())
    tally, work = Tally("line"), grouped(lines(path, encoding))
    with located(path):
        for _ in tally.batches(partial(audit_lines, names, slack), work, jobs):
            if progress:
                progress(tally.audited + len(tally.errors))
        if not tally.audited and not tally.gap:
            raise InputError("the log is empty")
    notes = []
    if false := tally.remarks["false bids"]:
        notes.append(f"On {plural(false, 'line')}, bids differ from values: the checks use bids.")
    counts = {name: dict(count) for name, count in tally.counts.items()}
    checks = tally.checks(names or ALWAYS)
    return LogAudit(checks, tally.audited, counts, tally.violations, tally.errors, notes)
