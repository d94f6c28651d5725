"""Decide claims about a mechanism for all real values, budgets and lies."""

from contextlib import suppress

from proofs_checks.campaign.export import Export
from proofs_checks.campaign.workers import StoppedError, Workers
from proofs_checks.harness.stage import Trait
from proofs_checks.model.errors import InputError
from proofs_checks.model.market import Market
from proofs_checks.model.money import MoneyLike
from proofs_checks.model.quantities import positive
from proofs_checks.proof.domain import domain_of
from proofs_checks.symbolic.interrupts import interruptible
from verified_clinch.claims import Claims, asked
from verified_clinch.files.text import FilePath
from verified_clinch.jobs.asking import Budgets, Reserves, question_for, scope_of
from verified_clinch.jobs.proof import (
    Proof,
    ProofProgress,
    proof_of,
    try_concrete_markets,
    walk_scope,
)
from verified_clinch.mechanisms.loading import ClockLoader, MechanismLike, loader_for, name_of


def prove(
    mechanism: MechanismLike = "clinching",
    *,
    buyers: int | None = None,
    rank: MoneyLike | None = None,
    units: MoneyLike | None = None,
    market: Market | None = None,
    claims: Claims = None,
    budgets: Budgets = True,
    timeout: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    campaign: FilePath | None = None,
    smtlib: FilePath | None = None,
    progress: ProofProgress | None = None,
    min_value: MoneyLike | None = None,
    max_value: MoneyLike | None = None,
    step: MoneyLike | None = None,
    reserve: Reserves = None,
    grain: MoneyLike | None = None,
    tick: MoneyLike | None = None,
    follows: MechanismLike | None = None,
    any_ties: bool = False,
    all_sizes: bool = False,
) -> Proof:
    """Prove or refute claims on every polymatroid up to `rank`, on one pool of `units`, or on the
    supply of `market`. The default is 2 buyers and rank 2. `all_sizes` is for our own auction.

    `mechanism` is a function, a built-in name, "path.py:function" or "module:function". It runs in
    this process unless `timeout`, `jobs` or `scheduler` is given. `campaign` is a folder in which
    finished pieces are kept, and `smtlib` one for the proof obligations. `progress` is called with
    the supplies done, their number if known, and the paths so far.
    """
    if all_sizes:
        others = buyers, rank, units, market, min_value, max_value, step, reserve, grain, follows
        if (
            not isinstance(loader_for(mechanism, True), ClockLoader)
            or budgets is not True
            or any(o is not None for o in others)
        ):
            raise InputError("--all-sizes is for our own auction, without sizes, ranges or rules")
        with interruptible():
            return _for_all_sizes(claims, tick, smtlib, progress)
    if buyers is None:
        buyers = len(market.buyers) if market else 2
    if (rank, units, market) == (None, None, None):
        rank = 2 * positive(1 if grain is None else grain, "--grain")
    domain = domain_of(budgets, min_value, max_value, step)
    scope = scope_of(buyers, rank, units, market, domain, reserve, grain, tick)
    with interruptible(), Workers(jobs, scheduler, timeout) as workers:
        wanted = asked(claims, follows, any_ties, in_process=workers.in_process)
        load = loader_for(mechanism, workers.in_process)
        question, verdicts = question_for(load, wanted, scope, export=smtlib is not None)
        words = scope.in_words(bool(question.lies))
        title = f"{name_of(mechanism)}: {', '.join(verdicts)}, for {words}"
        export = None if smtlib is None else Export(smtlib, title, resuming=campaign is not None)
        tally = walk_scope(question, scope, workers, campaign, progress, export)
        if Trait.OUT_OF_REACH in tally.traits:
            with suppress(StoppedError):
                try_concrete_markets(question, scope, workers, tally, supplies=1)
    proof = proof_of(name_of(mechanism), question, verdicts, scope, tally)
    if export:
        export.finish(proof.checks)
    return proof


def _for_all_sizes(
    claims: Claims, tick: MoneyLike | None, smtlib: FilePath | None, progress: ProofProgress | None
) -> Proof:
    from proofs_checks.theory.all_sizes import DEFAULT_CLAIMS, GRID_CLAIMS, prove_all_sizes

    grid = tick is not None and bool(positive(tick, "the tick"))
    wanted = asked(claims, also_known=[*DEFAULT_CLAIMS, *GRID_CLAIMS])
    names = wanted.names(GRID_CLAIMS if grid else DEFAULT_CLAIMS)
    title = f"clinching{' on a grid' * grid}: {', '.join(names)}, for all sizes"
    export = None if smtlib is None else Export(smtlib, title, resuming=False)
    result = prove_all_sizes(
        names, grid, progress=progress and (lambda done, total: progress(done, total, 0))
    )
    if export:
        for name, script in result.scripts.items():
            export.add(f"lemma-{name}", script)
        export.finish(result.verdicts)
    return Proof(result.verdicts, "clinching", result.scope, 0, 0, [], None, None)
