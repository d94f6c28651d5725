"""Grow the size of the market until a claim breaks."""

import time
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from proofs_checks.campaign.tally import Tally
from proofs_checks.campaign.workers import StoppedError, Workers
from proofs_checks.checks.defaults import always
from proofs_checks.checks.verdict import Verdict, plural, undecided
from proofs_checks.harness.mechanism import MechanismError
from proofs_checks.model.errors import InputError
from proofs_checks.model.market import Market, with_amounts
from proofs_checks.model.money import MoneyLike
from proofs_checks.model.quantities import positive
from proofs_checks.proof.domain import domain_of
from proofs_checks.proof.question import Question
from proofs_checks.proof.scope import Scope
from proofs_checks.proof.trial import FALSE_BID
from proofs_checks.symbolic.interrupts import interruptible
from verified_clinch.claims import Asked, Claims, asked
from verified_clinch.files.text import FilePath
from verified_clinch.jobs.asking import Budgets, Reserves, question_for, question_of, scope_of
from verified_clinch.jobs.proof import (
    Proof,
    ProofProgress,
    proof_of,
    try_concrete_markets,
    walk_scope,
)
from verified_clinch.mechanisms.loading import ClockLoader, MechanismLike, loader_for, name_of
from verified_clinch.sampling.program import Program
from verified_clinch.sampling.trials import Sample, sample_supply

PROGRAM_SECONDS = 30
_MOST_SAMPLED_SUPPLIES = 200


def search(
    mechanism: MechanismLike = "clinching",
    *,
    program: str | Sequence[str] | None = None,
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
    progress: ProofProgress | None = None,
    min_buyers: int | None = None,
    min_value: MoneyLike | None = None,
    max_value: MoneyLike | None = None,
    step: MoneyLike | None = None,
    reserve: Reserves = None,
    grain: MoneyLike | None = None,
    tick: MoneyLike | None = None,
    follows: MechanismLike | None = None,
    any_ties: bool = False,
) -> Proof:
    """Stop at the smallest counterexample within the bounds, by buyers plus units.

    The arguments are those of `prove`. The default bounds are 3 buyers and rank 2. A `program` is
    a command that reads a market and prints an outcome; it is tested, by default on up to 3 units,
    and never proved.
    """
    if buyers is None:
        buyers = len(market.buyers) if market else max(3, min_buyers or 0)
    if (rank, units, market) == (None, None, None):
        lot = positive(1 if grain is None else grain, "--grain")
        rank, units = (2 * lot, None) if program is None else (None, 3 * lot)
    fewest = buyers if market else 1 if min_buyers is None else min_buyers
    domain = domain_of(budgets, min_value, max_value, step)
    scope = scope_of(buyers, rank, units, market, domain, reserve, grain, tick, fewest)
    if program is not None:
        if mechanism != "clinching" or scheduler or campaign:
            raise InputError("--program does not go with --mechanism, --scheduler or --campaign")
        return _test_program(program, scope, asked(claims, follows, any_ties), timeout, progress)
    notes, tally = [], Tally()
    with interruptible(), Workers(jobs, scheduler, timeout) as workers:
        wanted = asked(claims, follows, any_ties, in_process=workers.in_process)
        question, verdicts = question_for(loader_for(mechanism, workers.in_process), wanted, scope)
        try:
            if (
                fewest == 1 < buyers
                and not min_buyers
                and workers.call(_fails_alone, question, scope)
            ):
                scope = replace(scope, fewest=2)
                notes.append("The mechanism fails on a single buyer, so the search starts at two.")
            tally = walk_scope(question, scope, workers, campaign, progress)
            if tally.crash and len(tally.crash.buyers) == (scope.fewest or 0) < buyers:
                notes.append(
                    "If it needs more buyers than it failed on, --min-buyers says where to start."
                )
            if tally.out_of_reach:
                try_concrete_markets(question, scope, workers, tally, _MOST_SAMPLED_SUPPLIES)
        except StoppedError as error:
            tally.stopped = str(error)
    return proof_of(name_of(mechanism), question, verdicts, scope, tally, notes)


def _fails_alone(question: Question, scope: Scope) -> bool:
    """Many mechanisms take a second bid for granted."""
    domain, causes = scope.domain, []
    budget = domain.nearest_budget(Fraction(2)) if domain.budgets else None
    alone = with_amounts(next(scope.templates()), [domain.nearest_value(Fraction(1))], [budget])
    for kind in domain.kinds:
        try:
            question.mechanism(kind)(alone)
        except MechanismError as error:
            causes.append(error.__cause__)
    return any(isinstance(cause, IndexError | ValueError) for cause in causes)


def _test_program(
    command: str | Sequence[str],
    scope: Scope,
    wanted: Asked,
    timeout: float | None,
    progress: ProofProgress | None,
) -> Proof:
    templates, tick = list(islice(scope.templates(), _MOST_SAMPLED_SUPPLIES)), scope.domain.tick
    names = wanted.names([*always(templates[0], tick), FALSE_BID])
    question = question_of(ClockLoader(), wanted, names, scope.domain, tick)
    # The last part of a timeout is left for shrinking what was found.
    end = time.monotonic() + (PROGRAM_SECONDS if timeout is None else 0.7 * timeout)
    tried, supplies, sample, failure = 0, 0, Sample(), None
    unjudged: dict[str, Verdict] = {}
    with Program(command, timeout) as program:
        for template in templates:
            weights = [len(later.buyers) ** 2 for later in templates[supplies:]]
            until = time.monotonic() + (end - time.monotonic()) * weights[0] / sum(weights)
            sample = sample_supply(question, program, template, 80, until)
            tried, supplies = tried + sample.markets, supplies + 1
            failure, unjudged = failure or sample.failure, sample.unjudged | unjudged
            if progress:
                progress(supplies, len(templates), tried)
            if sample.violations or program.gave_up:
                break
    rest: Verdict = failure or undecided(
        f"a program is tested, never proved; nothing was found on {plural(tried, 'market')}"
    )
    checks = {name: (unjudged | sample.violations).get(name, rest) for name in names}
    words = f"{plural(tried, 'sample market')} from {scope.supplies_in_words()}"
    return Proof(checks, program.name, words, supplies, 0, [], scope, None)
