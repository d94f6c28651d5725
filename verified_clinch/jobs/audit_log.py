"""Audit a log of auctions, line by line."""

import pickle
import tempfile
import weakref
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from proofs_checks.checks.verdict import Verdict, plural, undecided
from proofs_checks.model.errors import InputError, located
from proofs_checks.model.money import MoneyLike, non_negative
from verified_clinch.auditing.log_batches import audited_batches
from verified_clinch.claims import ALWAYS, ClaimNames, chosen
from verified_clinch.files.text import FilePath, lines
from verified_clinch.jobs.result import Result
from verified_clinch.report.audits import log_summary
from verified_clinch.report.summary import Summary


class _Spool:
    """A list in a nameless file of our own, so that a log full of faults needs no more memory."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._batches = 0
        weakref.finalize(self, self._file.close)

    def extend(self, entries: list[dict[str, Any]]) -> None:
        if entries:
            pickle.dump(entries, self._file)
            self._batches += 1

    def __bool__(self) -> bool:
        return self._batches > 0

    def __iter__(self) -> Iterator[dict[str, Any]]:
        offset = 0
        for _ in range(self._batches):
            self._file.seek(offset)
            entries = pickle.load(self._file)
            offset = self._file.tell()
            yield from entries


@dataclass(frozen=True, repr=False, eq=False)
class LogAudit(Result):
    """`counts` has each claim's number of lines by status. `violations` yields line, claim,
    message and witness, and `errors` yields the line and the error of what could not be read."""

    audited: int
    counts: Mapping[str, Mapping[str, int]]
    violations: Iterable[dict[str, Any]]
    errors: Iterable[dict[str, Any]]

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

    `jobs` is the number of worker processes for a long log. `progress` gets the line number.
    """
    slack = non_negative(tolerance, "the tolerance")
    names = None if claims is None else chosen(claims, ())
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    firsts: dict[tuple[str, str], tuple[int, Verdict]] = {}
    audited, violations, errors = 0, _Spool(), _Spool()
    with located(path):
        for batch in audited_batches(lines(path, encoding), names, slack, jobs):
            audited += batch.audited
            for (name, status), times in batch.counts.items():
                counts[name][status] += times
            firsts = batch.firsts | firsts
            violations.extend(batch.violations)
            errors.extend(batch.errors)
            if progress:
                progress(batch.last_line)
        if not audited and not errors:
            raise InputError("the log is empty")
    checks = {name: _summary(name, tally, firsts) for name, tally in counts.items()}
    checks = checks or dict.fromkeys(names or ALWAYS, undecided("no line could be read"))
    return LogAudit(checks, audited, {n: dict(c) for n, c in counts.items()}, violations, errors)


def _summary(
    name: str, tally: Counter[str], firsts: Mapping[tuple[str, str], tuple[int, Verdict]]
) -> Verdict:
    status = next(s for s in ("violated", "undecided", "holds", "not_applicable") if tally[s])
    if status == "holds":
        return Verdict("holds", f"on {plural(tally[status], 'line')}")
    number, first = firsts[name, status]
    extent = plural(tally[status], "line")
    words = f"on {extent}, first on line {number}: {first.message or first.reason}"
    if first.witness:
        return replace(first, message=words, witness={"line": number, **first.witness})
    return replace(first, reason=words)
