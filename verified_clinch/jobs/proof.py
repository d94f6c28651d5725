"""The result of `prove` and of `search`, and the campaign that leads to it."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any, TypeAlias

from proofs_checks.campaign.campaign import Campaign
from proofs_checks.campaign.export import Export
from proofs_checks.campaign.record import Record, fingerprint
from proofs_checks.campaign.tally import Tally
from proofs_checks.campaign.workers import StoppedError, Workers
from proofs_checks.checks.verdict import Verdict, plural
from proofs_checks.harness.stage import Trait
from proofs_checks.model.market import Market
from proofs_checks.proof.question import Loader, Question
from proofs_checks.proof.scope import Scope
from proofs_checks.proof.terms import EXACT_ARITHMETIC
from verified_clinch.files.text import FilePath
from verified_clinch.jobs.result import Result
from verified_clinch.report.summary import Exhibits, Summary
from verified_clinch.sampling.trials import Sample, sample_supply

ProofProgress: TypeAlias = Callable[[int, int | None, int], None]

_SECONDS_PER_SUPPLY = 10
_NOT_KEPT = (
    "The function imports or calls code whose data a campaign cannot vouch for, so its pieces "
    "are not kept. Import your own modules at the top of the file."
)


@dataclass(frozen=True, repr=False, eq=False)
class Proof(Result):
    """The verdicts of a proof or a search. `scope` says in words what was quantified over, and
    `supplies` and `paths` say how much of it was walked."""

    mechanism: str
    scope: str
    supplies: int
    paths: int
    notes: Sequence[str]
    _scope: Scope | None  # None for all sizes
    _load: Loader | None  # None for a program
    _map_budgets: Sequence[Fraction] | None = None

    @property
    def counterexample(self) -> Market | None:
        """The market of the first violated claim, or else one on which the mechanism failed."""
        verdicts = sorted(self.checks.values(), key=lambda verdict: verdict.status != "violated")
        return next((v.witness["market"] for v in verdicts if v.witness), None)

    def _summary(self) -> Summary:
        if self._scope is None:
            return Summary(
                f"Proof for {self.mechanism}", lines=[f"Over: {self.scope}.", *self.notes]
            )
        if self._load is None:
            return Summary(f"Test of {self.mechanism}", lines=[f"Tried: {self.scope}."])
        supplies = plural(self.supplies, "supply")
        lines = [f"Over: {self.scope}.", f"Walked: {supplies}, {plural(self.paths, 'path')}."]
        job = "Proof" if self._scope.fewest is None else "Search"
        return Summary(f"{job} for {self.mechanism}", lines=[*lines, *self.notes])

    def _exhibits(self) -> Exhibits:
        from verified_clinch.report.value_map import value_maps

        if not self._load or not self._scope or not self.supplies:
            return super()._exhibits()
        charts = value_maps(self._load, self._scope, self.checks, self._map_budgets)
        return Exhibits(self._summary(), charts)

    def _document(self) -> dict[str, Any]:
        sizes = self._scope.document() if self._scope else {"all_sizes": True}
        return {
            "mechanism": self.mechanism,
            "scope": {"text": self.scope, **sizes},
            "supplies": self.supplies,
            "paths": self.paths,
            "notes": list(self.notes),
            **super()._document(),
        }


def with_map_budgets(proof: Proof, budgets: Sequence[Fraction] | None) -> Proof:
    return replace(proof, _map_budgets=budgets)


def walk_scope(
    question: Question,
    scope: Scope,
    workers: Workers,
    campaign: FilePath | None,
    progress: ProofProgress | None,
    export: Export | None = None,
) -> Tally:
    total = scope.count() if progress else None
    try:
        record = None if campaign is None else Record(campaign, workers.call(fingerprint, question))
    except StoppedError as error:
        return Tally(stopped=str(error))

    def report(tally: Tally) -> None:
        if progress:
            progress(tally.supplies, total, tally.paths)

    searching = scope.fewest is not None
    tally = Campaign(question, workers, record, export, searching, report).run(scope.templates())
    if record and Trait.UNRECORDED in tally.traits:
        tally.notes[_NOT_KEPT] = _NOT_KEPT
    return tally


def try_concrete_markets(
    question: Question, scope: Scope, workers: Workers, tally: Tally, supplies: int
) -> None:
    """What cannot be followed may still be refuted."""
    if not tally.violations.keys().isdisjoint(question.names):
        return
    tried = 0
    for template in islice(scope.templates(), supplies):
        sample = workers.call(_sampled, question, tally.kind, template)
        tried += sample.markets
        tally.violations |= sample.violations
        if sample.violations:
            break
    note = f"Being out of reach, it was also tried on {plural(tried, 'concrete market')}."
    tally.notes[note] = note


def _sampled(question: Question, kind: str | None, template: Market) -> Sample:
    until = time.monotonic() + _SECONDS_PER_SUPPLY
    return sample_supply(question, question.mechanism(kind), template, 2000, until)


def proof_of(
    mechanism: str,
    question: Question,
    verdicts: Mapping[str, Verdict | None],
    scope: Scope,
    tally: Tally,
    notes: Sequence[str] = (),
) -> Proof:
    checks = {name: verdict or tally.verdict(name) for name, verdict in verdicts.items()}
    words = scope.in_words(bool(question.lies))
    words += f"; {EXACT_ARITHMETIC}" * (Trait.INEXACT in tally.traits)
    notes = [*notes, *tally.notes.values()]
    return Proof(checks, mechanism, words, tally.supplies, tally.paths, notes, scope, question.load)
