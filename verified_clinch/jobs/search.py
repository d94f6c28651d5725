"""Grow the size of the market until a claim breaks."""

import time
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from proofs_checks.campaign.campaign import Tally
from proofs_checks.campaign.workers import StoppedError, Workers
from proofs_checks.checks.verdict import Verdict, plural, undecided
from proofs_checks.harness.mechanism import MechanismError
from proofs_checks.model.errors import InputError
from proofs_checks.model.market import Market, with_amounts
from proofs_checks.proof.pieces import Question
from proofs_checks.proof.scope import Scope
from proofs_checks.proof.trial import FALSE_BID
from verified_clinch.claims import ALWAYS, ClaimNames, chosen
from verified_clinch.files.text import FilePath
from verified_clinch.jobs.prove import Proof, ProofProgress, proof_of, question_for, walk_scope
from verified_clinch.mechanisms.loading import Loader, MechanismLike, loader_for
from verified_clinch.sampling.program import Program
from verified_clinch.sampling.trials import Sample, sample_supply

PROGRAM_SECONDS = 30
_MARKETS_PER_SUPPLY = 60
_MOST_SAMPLED_SUPPLIES = 200


def search(
    mechanism: MechanismLike = "clinching",
    *,
    program: str | Sequence[str] | None = None,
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
    progress: ProofProgress | None = None,
) -> Proof:
    """Stop at the smallest counterexample within the bounds, by buyers plus units.

    The arguments are those of `prove`. The default bounds are 3 buyers and rank 2. A `program` is
    a command that reads a market and prints an outcome; it is tested, by default on up to 3 units,
    and never proved.
    """
    if buyers is None:
        buyers = len(market.buyers) if market else 3
    if (rank, units, market) == (None, None, None):
        rank, units = (2, None) if program is None else (None, 3)
    scope = Scope(buyers, rank, units, market, budgets, fewest=buyers if market else 1)
    if program is not None:
        if mechanism != "clinching" or scheduler or campaign:
            raise InputError("--program does not go with --mechanism, --scheduler or --campaign")
        return _test_program(
            program, scope, chosen(claims, [*ALWAYS, FALSE_BID]), timeout, progress
        )
    notes, tally = [], Tally()
    with Workers(jobs, scheduler, timeout) as workers:
        question, asked = question_for(loader_for(mechanism, workers.in_process), claims, budgets)
        try:
            if buyers > 1 and not market and workers.call(_fails_alone, question.load, scope):
                scope = replace(scope, fewest=2)
                notes.append("The mechanism fails on a single buyer, so the search starts at two.")
            tally = walk_scope(question, scope, workers, campaign, progress)
            if tally.out_of_reach and tally.violations.keys().isdisjoint(question.names):
                notes.append(_try_concrete_markets(question, scope, workers, tally))
        except StoppedError as error:
            tally.stopped = str(error)
    return proof_of(mechanism, question, asked, scope, tally, notes)


def _fails_alone(load: Loader, scope: Scope) -> bool:
    """Many mechanisms take a second bid for granted."""
    alone = next(scope.templates())
    try:
        load()(with_amounts(alone, [Fraction(1)], [Fraction(2) if scope.budgets else None]))
    except MechanismError as error:
        return isinstance(error.__cause__, IndexError | ValueError)
    return False


def _sample_function(question: Question, template: Market) -> Sample:
    names, budgets = question.names, question.budgets
    return sample_supply(
        question.load(), template, names, budgets, _MARKETS_PER_SUPPLY, effort=2000
    )


def _try_concrete_markets(question: Question, scope: Scope, workers: Workers, tally: Tally) -> str:
    tried = 0
    for template in islice(scope.templates(), _MOST_SAMPLED_SUPPLIES):
        sample = workers.call(_sample_function, question, template)
        tried += sample.markets
        tally.violations |= sample.violations
        if sample.violations:
            break
    return f"Being out of reach, it was also tried on {plural(tried, 'concrete market')}."


def _test_program(
    command: str | Sequence[str],
    scope: Scope,
    names: list[str],
    timeout: float | None,
    progress: ProofProgress | None,
) -> Proof:
    templates = list(islice(scope.templates(), _MOST_SAMPLED_SUPPLIES))
    # The last part of a timeout is left for shrinking what was found.
    end = time.monotonic() + (PROGRAM_SECONDS if timeout is None else 0.7 * timeout)
    tried, supplies, sample, failure = 0, 0, Sample(), None
    with Program(command, timeout) as program:
        for template in templates:
            weights = [len(later.buyers) ** 2 for later in templates[supplies:]]
            until = time.monotonic() + (end - time.monotonic()) * weights[0] / sum(weights)
            sample = sample_supply(
                program, template, names, scope.budgets, _MARKETS_PER_SUPPLY, 80, until
            )
            tried, supplies, failure = (
                tried + sample.markets,
                supplies + 1,
                failure or sample.failure,
            )
            if progress:
                progress(supplies, len(templates), tried)
            if sample.violations or program.gave_up:
                break
    rest: Verdict = failure or undecided(
        f"a program is tested, never proved; nothing was found on {plural(tried, 'market')}"
    )
    checks = {name: sample.violations.get(name, rest) for name in names}
    words = f"{plural(tried, 'sample market')} from {scope.supplies_in_words()}"
    return Proof(checks, program.name, words, supplies, 0, [], scope, None)
