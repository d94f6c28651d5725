"""A proof over many supplies, as pieces that workers take in any order.

Results are counted supply by supply in the given order, so the verdicts, the counterexample and
the figures do not depend on which worker was quicker, or on what a record already held.
"""

import heapq
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path as FilePath

from proofs_checks.campaign.record import Record, imported_sources
from proofs_checks.campaign.workers import StoppedError, Workers
from proofs_checks.checks.verdict import Verdict, plural, undecided
from proofs_checks.model.market import Market
from proofs_checks.model.storage import write_whole
from proofs_checks.proof.lies import check_lies
from proofs_checks.proof.pieces import Finding, LieCheck, Path, Question, Walk
from proofs_checks.proof.trial import LIES, OVERCHARGED
from proofs_checks.proof.walk import walk
from proofs_checks.symbolic.linear import Region, negated

_Place = tuple[int, ...]  # a piece's position among those of its supply


def run_piece(question: Question, template: Market, piece: Walk | LieCheck, keep: bool) -> Finding:
    if isinstance(piece, Walk):
        finding = walk(question, template, piece)
    else:
        finding = check_lies(question, template, piece)
    if keep:
        finding.sources = imported_sources()
    return finding


@dataclass
class Tally:
    """What is known after some supplies."""

    supplies: int = 0
    paths: int = 0
    violations: dict[str, Verdict] = field(default_factory=dict)
    obstacles: dict[str, str] = field(default_factory=dict)
    crash: Market | None = None
    out_of_reach: bool = False
    stopped: str | None = None

    def verdict(self, name: str) -> Verdict:
        if name in self.violations:
            return self.violations[name]
        progress = f"{plural(self.supplies, 'supply')} and {plural(self.paths, 'path')}"
        if name in self.obstacles:
            witness = {"market": self.crash} if self.crash else None
            reason = f"{self.obstacles[name]} (after {progress})"
            return Verdict("undecided", witness=witness, reason=reason)
        if self.stopped:
            return undecided(f"{self.stopped}, after {progress}")
        if not self.paths:
            return undecided("no path was followed")
        overcharged = name in LIES and "budget_feasibility" in self.violations
        return Verdict("proved", OVERCHARGED if overcharged else None)


@dataclass
class _Supply:
    template: Market
    pending: int = 0
    lies_asked: bool = False
    findings: dict[_Place, Finding] = field(default_factory=dict)

    def in_order(self) -> list[Finding]:
        return [self.findings[place] for place in sorted(self.findings)]

    def paths(self) -> dict[Region, Path]:
        """A path that crosses a split is found on both sides, and counts once."""
        return {path.region: path for finding in self.in_order() for path in finding.paths}


@dataclass
class Campaign:
    question: Question
    workers: Workers
    record: Record | None = None
    smtlib: FilePath | None = None
    stop_at_first: bool = False
    progress: Callable[[Tally], None] | None = None
    tally: Tally = field(default_factory=Tally)

    def __post_init__(self) -> None:
        self._open: dict[int, _Supply] = {}
        self._ready: list[tuple[int, _Place, Walk | LieCheck]] = []

    def run(self, templates: Iterable[Market]) -> Tally:
        waiting = zip(count(), templates)
        try:
            while True:
                if self._open and not next(iter(self._open.values())).pending:
                    self._count(self._open.pop(next(iter(self._open))))
                    if reason := self._reason_to_stop():
                        more = bool(self._open) or next(waiting, None) is not None
                        self.tally.stopped = reason if more else None
                        break
                elif self.workers.busy < self.workers.width and self._ready:
                    self._start(*heapq.heappop(self._ready))
                elif self.workers.busy < self.workers.width and (entry := next(waiting, None)):
                    self._open[entry[0]] = _Supply(entry[1])
                    self._add(entry[0], (0,), Walk())
                elif self.workers.busy:
                    (index, place, piece), finding = self.workers.next_result()
                    if self.record:
                        self.record.keep(self._open[index].template, piece.label, finding)
                    self._receive(index, place, piece, finding)
                else:
                    break
        except StoppedError as error:
            self.tally.stopped = str(error)
            for supply in self._open.values():
                self._count(supply)
        return self.tally

    def _reason_to_stop(self) -> str | None:
        broken = [name for name in self.question.names if name in self.tally.violations]
        if broken and (self.stop_at_first or len(broken) == len(self.question.names)):
            return f"the search stopped at a counterexample to {broken[0]}"
        return self.tally.stopped

    def _add(self, index: int, place: _Place, piece: Walk | LieCheck) -> None:
        self._open[index].pending += 1
        heapq.heappush(self._ready, (index, place, piece))

    def _start(self, index: int, place: _Place, piece: Walk | LieCheck) -> None:
        template = self._open[index].template
        if self.record and (finding := self.record.find(template, piece.label)):
            self._receive(index, place, piece, finding)
        else:
            arguments = (self.question, template, piece, bool(self.record))
            self.workers.submit((index, place, piece), run_piece, *arguments)

    def _receive(self, index: int, place: _Place, piece: Walk | LieCheck, finding: Finding) -> None:
        supply = self._open[index]
        supply.findings[place] = finding
        supply.pending -= 1
        if isinstance(piece, Walk) and finding.split:
            known = (*piece.known, *(path.region for path in finding.paths))
            for side, condition in enumerate((finding.split, negated(finding.split))):
                opposite = negated(condition)
                reaching = tuple(region for region in known if opposite not in region)
                self._add(index, (*place, side), Walk((*piece.prefix, condition), reaching))
        if not supply.pending and not supply.lies_asked:
            supply.lies_asked = True
            paths = tuple(supply.paths().values())
            for k, claim in enumerate(self.question.lies, 1):
                if claim not in self.tally.violations:
                    for buyer in range(len(supply.template.buyers)):
                        self._add(index, (k, buyer), LieCheck(claim, buyer, paths))

    def _count(self, supply: _Supply) -> None:
        tally = self.tally
        for finding in supply.in_order():
            for name, violation in finding.violations.items():
                tally.violations.setdefault(name, violation.on(supply.template))
            if finding.crash and not tally.out_of_reach:
                tally.crash = finding.crash.on(supply.template)
            tally.obstacles = finding.obstacles | tally.obstacles
            tally.out_of_reach |= finding.out_of_reach
            if finding.abandoned:
                tally.stopped = tally.stopped or "too much of the mechanism is out of reach"
        tally.paths += len(supply.paths())
        if not supply.pending:
            tally.supplies += 1
            if self.smtlib:
                self._export(self.smtlib, supply)
        if self.progress:
            self.progress(tally)

    def _export(self, folder: FilePath, supply: _Supply) -> None:
        for (k, *buyer), finding in supply.findings.items():
            part = f"{self.question.lies[k - 1]}-{buyer[0]}" if k else "paths"
            name = f"supply-{self.tally.supplies:04}-{part}.smt2"
            write_whole(folder / name, f"(set-logic QF_LRA)\n{finding.script}\n")
