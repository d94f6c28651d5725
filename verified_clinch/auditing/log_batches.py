"""Auditing a log's lines in batches, in order, on several cores if the log is long."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from typing import Any, TypeAlias

import msgspec

from proofs_checks.campaign.workers import Workers
from proofs_checks.checks.verdict import Verdict
from proofs_checks.model.errors import InputError, located
from verified_clinch.auditing.verdicts import verdicts_on
from verified_clinch.files.json_text import conformed, parsed
from verified_clinch.files.markets import market_from
from verified_clinch.files.outcomes import outcome_from

NumberedLine: TypeAlias = tuple[int, str | InputError]

BATCH_CHARACTERS = 200_000
_BATCHES_BEFORE_WORKERS = 3  # a short log is done before workers would have started


class _Line(msgspec.Struct):
    market: Any
    outcome: Any


@dataclass
class Batch:
    """`counts` and `firsts` are by claim and status."""

    last_line: int
    audited: int = 0
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)
    firsts: dict[tuple[str, str], tuple[int, Verdict]] = field(default_factory=dict)
    violations: list[dict[str, Any]] = field(default_factory=list)
    errors: list[dict[str, Any]] = field(default_factory=list)


def audit_batch(lines: list[NumberedLine], names: list[str] | None, tolerance: Fraction) -> Batch:
    batch = Batch(lines[-1][0])
    for number, text in lines:
        try:
            if isinstance(text, InputError):
                raise text
            line = conformed(parsed(text), _Line)
            with located("market"):
                market = market_from(line.market)
            with located("outcome"):
                verdicts = verdicts_on(market, outcome_from(line.outcome), names, tolerance)
        except InputError as error:
            batch.errors.append({"line": number, "error": str(error)})
            continue
        batch.audited += 1
        for name, verdict in verdicts.items():
            batch.counts[name, verdict.status] += 1
            batch.firsts.setdefault((name, verdict.status), (number, verdict))
            if verdict.status == "violated":
                entry = {"message": verdict.message, "witness": verdict.witness}
                batch.violations.append({"line": number, "claim": name, **entry})
    return batch


def _grouped(lines: Iterable[NumberedLine]) -> Iterator[list[NumberedLine]]:
    group, size = [], 0
    for line in lines:
        group.append(line)
        if (size := size + 100 + len(str(line[1]))) > BATCH_CHARACTERS:
            yield group
            group, size = [], 0
    if group:
        yield group


def audited_batches(
    lines: Iterable[NumberedLine], names: list[str] | None, tolerance: Fraction, jobs: int
) -> Iterator[Batch]:
    groups = _grouped(lines)
    for group in groups if jobs == 1 else islice(groups, _BATCHES_BEFORE_WORKERS):
        yield audit_batch(group, names, tolerance)
    if jobs != 1:
        with Workers(jobs) as workers:
            yield from workers.in_order(audit_batch, ((g, names, tolerance) for g in groups))
