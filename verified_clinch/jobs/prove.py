"""Decide claims about a mechanism for all real values, budgets and lies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from proofs_checks.campaign.campaign import Campaign, Tally
from proofs_checks.campaign.record import Record, fingerprint
from proofs_checks.campaign.workers import StoppedError, Workers
from proofs_checks.checks.verdict import Verdict, not_applicable, plural
from proofs_checks.model.errors import InputError
from proofs_checks.model.market import Market
from proofs_checks.model.storage import make_folder
from proofs_checks.proof.pieces import Question
from proofs_checks.proof.scope import Scope
from proofs_checks.proof.trial import FALSE_BID, FALSE_BUDGET, LIES
from verified_clinch.claims import ALWAYS, GUARANTEES, ClaimNames, about_outcomes, chosen
from verified_clinch.files.text import FilePath
from verified_clinch.jobs.result import Result
from verified_clinch.mechanisms.loading import (
    ClockLoader,
    Loader,
    MechanismLike,
    loader_for,
    name_of,
)
from verified_clinch.report.summary import Exhibits, Summary

ProofProgress = Callable[[int, int | None, int], None]


@dataclass(frozen=True, repr=False, eq=False)
class Proof(Result):
    """The verdicts of a proof or a search. `scope` says in words what was quantified over, and
    `supplies` and `paths` say how much of it was walked."""

    mechanism: str
    scope: str
    supplies: int
    paths: int
    notes: Sequence[str]
    _scope: Scope
    _load: Loader | None
    _map_budgets: Sequence[Fraction] | None = None

    @property
    def counterexample(self) -> Market | None:
        """The market of the first violated claim, or else one on which the mechanism failed."""
        verdicts = sorted(self.checks.values(), key=lambda verdict: verdict.status != "violated")
        return next((v.witness["market"] for v in verdicts if v.witness), None)

    def _summary(self) -> Summary:
        if self._load is None:
            return Summary(f"Test of {self.mechanism}", lines=[f"Tried: {self.scope}."])
        supplies = plural(self.supplies, "supply")
        lines = [f"Over: {self.scope}.", f"Walked: {supplies}, {plural(self.paths, 'path')}."]
        job = "Proof" if self._scope.fewest is None else "Search"
        return Summary(f"{job} for {self.mechanism}", lines=[*lines, *self.notes])

    def _exhibits(self) -> Exhibits:
        from verified_clinch.report.value_map import value_maps

        if not self._load or not self.supplies:
            return super()._exhibits()
        charts = value_maps(self._load, self._scope, self.checks, self._map_budgets)
        return Exhibits(self._summary(), charts)

    def _document(self) -> dict[str, Any]:
        return {
            "mechanism": self.mechanism,
            "scope": {"text": self.scope, **self._scope.document()},
            "supplies": self.supplies,
            "paths": self.paths,
            "notes": list(self.notes),
            **super()._document(),
        }


def with_map_budgets(proof: Proof, budgets: Sequence[Fraction] | None) -> Proof:
    return replace(proof, _map_budgets=budgets)


def question_for(
    load: Loader, claims: ClaimNames, budgets: bool, export: bool = False
) -> tuple[Question, dict[str, Verdict | None]]:
    """The question, and each claim that was asked, with its verdict if it does not apply."""
    traced = isinstance(load, ClockLoader)
    names = chosen(claims, [*(GUARANTEES if traced else ALWAYS), FALSE_BID])
    if "trace_replay" in names:
        raise InputError("trace_replay is about one trace; use it with run or audit")
    asked: dict[str, Verdict | None] = dict.fromkeys(names)
    if "tight_sets" in asked and not traced:
        asked["tight_sets"] = not_applicable("the mechanism gives no trace")
    if FALSE_BUDGET in asked and not budgets:
        asked[FALSE_BUDGET] = not_applicable("the buyers have no budgets")
    live = [name for name in names if asked[name] is None]
    lies = tuple(name for name in live if name in LIES)
    return Question(load, about_outcomes(live), lies, budgets, export), asked


def walk_scope(
    question: Question,
    scope: Scope,
    workers: Workers,
    campaign: FilePath | None,
    progress: ProofProgress | None,
    smtlib: FilePath | None = None,
) -> Tally:
    total = scope.count() if progress else None
    try:
        record = None if campaign is None else Record(campaign, workers.call(fingerprint, question))
    except StoppedError as error:
        return Tally(stopped=str(error))
    folder = None if smtlib is None else make_folder(smtlib)
    if folder and any(folder.glob("supply-*.smt2")):
        raise InputError(f"{folder}: holds another proof's obligations; name an empty folder")

    def report(tally: Tally) -> None:
        if progress:
            progress(tally.supplies, total, tally.paths)

    searching = scope.fewest is not None
    return Campaign(question, workers, record, folder, searching, report).run(scope.templates())


def proof_of(
    mechanism: MechanismLike,
    question: Question,
    asked: dict[str, Verdict | None],
    scope: Scope,
    tally: Tally,
    notes: Sequence[str] = (),
) -> Proof:
    checks = {name: verdict or tally.verdict(name) for name, verdict in asked.items()}
    return Proof(
        checks,
        name_of(mechanism),
        scope.in_words(bool(question.lies)),
        tally.supplies,
        tally.paths,
        notes,
        scope,
        question.load,
    )


def prove(
    mechanism: MechanismLike = "clinching",
    *,
    buyers: int | None = None,
    rank: int | None = None,
    units: int | None = None,
    market: Market | None = None,
    claims: ClaimNames = None,
    budgets: bool = True,
    timeout: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    campaign: FilePath | None = None,
    smtlib: FilePath | None = None,
    progress: ProofProgress | None = None,
) -> Proof:
    """Prove or refute claims on every polymatroid up to `rank`, on one pool of `units`, or on the
    supply of `market`. The default is 2 buyers and rank 2.

    `mechanism` is a function, a built-in name, "path.py:function" or "module:function". It runs in
    this process unless `timeout`, `jobs` or `scheduler` is given. `campaign` is a folder in which
    finished pieces are kept, and `smtlib` one for the proof obligations. `progress` is called with
    the supplies done, their number if known, and the paths so far.
    """
    if buyers is None:
        buyers = len(market.buyers) if market else 2
    if (rank, units, market) == (None, None, None):
        rank = 2
    scope = Scope(buyers, rank, units, market, budgets)
    with Workers(jobs, scheduler, timeout) as workers:
        load = loader_for(mechanism, workers.in_process)
        question, asked = question_for(load, claims, budgets, export=smtlib is not None)
        tally = walk_scope(question, scope, workers, campaign, progress, smtlib)
    return proof_of(mechanism, question, asked, scope, tally)
