"""A proof over many supplies, as pieces that workers take in any order.

Results are counted supply by supply in the given order, so the verdicts, the counterexample and
the figures do not depend on which worker was quicker, or on what a record already held.
"""

import heapq
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import count

from proofs_checks.campaign.export import Export
from proofs_checks.campaign.record import Record
from proofs_checks.campaign.tally import Tally
from proofs_checks.campaign.workers import StoppedError, Workers
from proofs_checks.model.market import Market
from proofs_checks.proof.evidence import Dossier, Place, comparisons_for, counting
from proofs_checks.proof.following import check_rule
from proofs_checks.proof.lies import check_lies
from proofs_checks.proof.pieces import Comparison, Finding, Piece, Walk
from proofs_checks.proof.question import Question
from proofs_checks.proof.rule import FOLLOWS
from proofs_checks.proof.walk import walk
from proofs_checks.symbolic.linear import negated


def run_piece(question: Question, template: Market, piece: Piece) -> Finding:
    if isinstance(piece, Walk):
        return walk(question, template, piece)
    return (check_rule if piece.claim == FOLLOWS else check_lies)(question, template, piece)


@dataclass
class _Supply:
    template: Market
    pending: int = 0
    compared: bool = False
    dossiers: dict[str, Dossier] = field(default_factory=dict)  # by the type of the amounts


@dataclass
class Campaign:
    question: Question
    workers: Workers
    record: Record | None = None
    export: Export | None = None
    stop_at_first: bool = False
    progress: Callable[[Tally], None] | None = None
    tally: Tally = field(default_factory=Tally)

    def __post_init__(self) -> None:
        self._open: dict[int, _Supply] = {}
        self._ready: list[tuple[int, int, Place, Piece]] = []
        self._serial = count()

    def run(self, templates: Iterable[Market]) -> Tally:
        waiting, begun = zip(count(), templates), 0
        try:
            while True:
                if self._open and not next(iter(self._open.values())).pending:
                    self._count(self._open.pop(next(iter(self._open))))
                    if (reason := self._reason_to_stop()) and (self._open or next(waiting, None)):
                        self.tally.stopped = reason
                        break
                elif self.workers.busy < self.workers.width and self._ready:
                    index, _, place, piece = heapq.heappop(self._ready)
                    self._start(index, place, piece)
                elif self.workers.busy < self.workers.width and (entry := next(waiting, None)):
                    self._open[entry[0]], begun = _Supply(entry[1]), begun + 1
                    self._add(entry[0], Walk(self.question.domain.kinds[0]))
                elif self.workers.busy:
                    (index, place, piece), finding = self.workers.next_result()
                    if self.record:
                        self.record.keep(self._open[index].template, piece, finding)
                    self._receive(index, place, piece, finding)
                else:
                    self.tally.in_all = begun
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

    def _add(self, index: int, piece: Piece, place: Place = ()) -> None:
        self._open[index].pending += 1
        self._open[index].dossiers.setdefault(piece.kind, Dossier())
        heapq.heappush(self._ready, (index, next(self._serial), place, piece))

    def _start(self, index: int, place: Place, piece: Piece) -> None:
        template = self._open[index].template
        if self.record and (finding := self.record.find(template, piece)):
            self._receive(index, place, piece, finding)
        else:
            # What is kept must be whole, as it may serve a proof without the earlier supplies.
            if isinstance(piece, Walk) and not (self.record or self.export):
                piece = replace(piece, settled=frozenset(self.tally.violations))
            self.workers.submit((index, place, piece), run_piece, self.question, template, piece)

    def _receive(self, index: int, place: Place, piece: Piece, finding: Finding) -> None:
        supply = self._open[index]
        supply.pending -= 1
        if isinstance(piece, Comparison):
            supply.dossiers[piece.kind].comparisons[piece.claim, piece.buyer] = finding
        else:
            supply.dossiers[piece.kind].walks[place] = finding
            self._split(index, place, piece, finding)
        if not supply.pending and not supply.compared:
            self._go_on(index, supply)

    def _split(self, index: int, place: Place, piece: Walk, finding: Finding) -> None:
        known = (*piece.known, *(path.region for path in finding.paths))
        for side, condition in enumerate(
            (finding.split, negated(finding.split)) if finding.split else ()
        ):
            reaching = tuple(region for region in known if negated(condition) not in region)
            self._add(index, Walk(piece.kind, (*piece.prefix, condition), reaching), (*place, side))

    def _go_on(self, index: int, supply: _Supply) -> None:
        """From the walk to those on other types of number, and then to the comparisons."""
        first, *others = self.question.domain.kinds
        if supply.dossiers[first].typed and others and len(supply.dossiers) == 1:
            for kind in others:
                self._add(index, Walk(kind))
            return
        supply.compared = True
        for kind, dossier in supply.dossiers.items():
            if kind in counting(supply.dossiers) or dossier.sells:
                paths = tuple(dossier.paths().values())
                for claim in self.question.names:
                    for buyer in comparisons_for(claim, len(supply.template.buyers)):
                        if paths and claim not in self.tally.violations:
                            self._add(index, Comparison(kind, claim, buyer, paths))

    def _count(self, supply: _Supply) -> None:
        self.tally.count(self.question, supply.template, supply.dossiers)
        if not supply.pending:
            self.tally.supplies += 1
            if self.export:
                self._export(self.export, supply)
        if self.progress:
            self.progress(self.tally)

    def _export(self, export: Export, supply: _Supply) -> None:
        for kind in counting(supply.dossiers):
            dossier = supply.dossiers[kind]
            name = f"supply-{self.tally.supplies:04}" + f"-{kind}" * (len(supply.dossiers) > 1)
            export.add(f"{name}-paths", dossier.walks[()].script)
            for (claim, buyer), finding in dossier.comparisons.items():
                export.add(f"{name}-{claim}-{buyer}", finding.script)
