"""Each buyer's most profitable lie on one market."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from proofs_checks.campaign.workers import StoppedError, Workers
from proofs_checks.checks.verdict import Verdict, plural, undecided
from proofs_checks.model.errors import InputError, quoted
from proofs_checks.model.grid import tick_of
from proofs_checks.model.market import Market, with_terms
from proofs_checks.model.money import MoneyLike
from proofs_checks.model.quantities import exact_text
from proofs_checks.proof.domain import Domain, domain_of
from proofs_checks.proof.question import Question
from proofs_checks.proof.trial import FALSE_BID
from proofs_checks.symbolic.interrupts import interruptible
from verified_clinch.claims import Claims, asked
from verified_clinch.jobs.asking import Budgets, Reserves, question_of
from verified_clinch.jobs.result import Result, verdict_document
from verified_clinch.mechanisms.loading import MechanismLike, loader_for, name_of
from verified_clinch.report.deviations import deviations_summary
from verified_clinch.report.summary import Exhibits, Summary
from verified_clinch.sampling.best_lies import (
    Deviation,
    exact_deviation,
    outcome_verdicts,
    profile_of,
    sampled_deviation,
)
from verified_clinch.sampling.program import Program


@dataclass(frozen=True, repr=False, eq=False)
class Deviations(Result):
    """`buyers` has each buyer's best false bid, and `checks` the best of all as its witness."""

    market: Market
    mechanism: str
    buyers: Mapping[str, Deviation]
    scope: str
    notes: Sequence[str]

    def _rows(self) -> Iterable[Sequence[object]]:
        values = {buyer.id: buyer.value for buyer in self.market.buyers}
        yield "buyer", "value", "utility", "bid", "gain", "attained"
        for name, best in self.buyers.items():
            yield name, values[name], best.utility, best.bid, best.gain, best.attained

    def _summary(self) -> Summary:
        summary = deviations_summary(self.market, self.mechanism, self.buyers)
        summary.lines += [f"Over: {self.scope}.", *self.notes]
        return summary

    def _exhibits(self) -> Exhibits:
        from verified_clinch.report.lie_charts import lie_charts

        return Exhibits(self._summary(), lie_charts(self.market, self.buyers))

    def _document(self) -> dict[str, Any]:
        buyers = {
            name: {"utility": d.utility, "bid": d.bid, "gain": d.gain, "attained": d.attained}
            | verdict_document(replace(d.verdict, witness=None))
            for name, d in self.buyers.items()
        }
        return {
            "mechanism": self.mechanism,
            "buyers": buyers,
            "scope": self.scope,
            "notes": list(self.notes),
            **super()._document(),
        }


def deviate(
    market: Market,
    mechanism: MechanismLike = "clinching",
    *,
    program: str | Sequence[str] | None = None,
    claims: Claims = None,
    timeout: float | None = None,
    progress: Callable[[int, int], None] | None = None,
    min_value: MoneyLike | None = None,
    max_value: MoneyLike | None = None,
    step: MoneyLike | None = None,
    budgets: Budgets = True,
    reserve: Reserves = None,
    grain: MoneyLike | None = None,
    tick: MoneyLike | None = None,
    follows: MechanismLike | None = None,
    any_ties: bool = False,
) -> Deviations:
    """Find each buyer's best lie over all bids from 0 up, while the others bid as in the market.

    `min_value`, `max_value` and `step` narrow the bids, and a list of `budgets` the false budgets.
    A `program` is only tried on likely lies, so it is refuted or undecided. `progress` is called
    with the buyers done and their number.
    """
    market, domain = (
        with_terms(market, reserve, grain),
        domain_of(budgets, min_value, max_value, step),
    )
    _require_steps(market, domain)
    if program is not None and mechanism != "clinching":
        raise InputError("give either --mechanism or --program")
    with interruptible(), ExitStack() as stack:
        workers = stack.enter_context(Workers(timeout=timeout if program is None else None))
        wanted = asked(claims, follows, any_ties, in_process=workers.in_process)
        load, size = (
            loader_for(mechanism, workers.in_process),
            None if tick is None else tick_of(tick, market),
        )
        question = question_of(load, wanted, wanted.names([FALSE_BID]), domain, size)
        if program is None:
            name, best_lie = name_of(mechanism), partial(workers.call, exact_deviation, question)
            others = partial(workers.call, outcome_verdicts, question, market)
        else:
            player = stack.enter_context(Program(program, timeout))
            name, best_lie = player.name, partial(sampled_deviation, question, player)
            others = partial(outcome_verdicts, question, market, player)
        return _collect(question, market, name, best_lie, others, progress)


def _require_steps(market: Market, domain: Domain) -> None:
    for buyer in market.buyers if domain.step else ():
        if any(
            amount % (domain.step or 1) for amount in (buyer.value, buyer.bid, buyer.budget or 0)
        ):
            raise InputError(
                f"buyer {quoted(buyer.id)} has an amount that is no multiple of --step"
            )


def _collect(
    question: Question,
    market: Market,
    mechanism: str,
    best_lie: Callable[[Market, str, int], Deviation],
    judge_outcome: Callable[[], dict[str, Verdict]],
    progress: Callable[[int, int], None] | None,
) -> Deviations:
    lies: dict[str, dict[str, Deviation]] = {name: {} for name in question.lies}
    checks: dict[str, Verdict] = {}
    stopped = None
    try:
        if len(question.names) > len(lies):
            checks = judge_outcome()
        for i, buyer in enumerate(market.buyers):
            for claim, found in lies.items():
                found[buyer.id] = best_lie(market, claim, i)
            if progress:
                progress(i + 1, len(market.buyers))
    except StoppedError as error:
        stopped = str(error)
        checks = checks or dict.fromkeys(question.names, undecided(stopped))
    for claim, found in lies.items():
        checks[claim] = _summary(list(found.values()), len(market.buyers), stopped)
    domain = question.domain
    scope = domain.lies_in_words() + f", in steps of {exact_text(domain.step or 0)}" * bool(
        domain.step
    )
    deviations = (deviation for found in lies.values() for deviation in found.values())
    notes = {note[:40]: note for deviation in deviations for note in profile_of(deviation).notes}
    return Deviations(checks, market, mechanism, lies.get(FALSE_BID, {}), scope, [*notes.values()])


def _summary(deviations: list[Deviation], buyers: int, stopped: str | None) -> Verdict:
    if paying := [d for d in deviations if d.verdict.status == "violated"]:
        return max(paying, key=lambda d: (d.gain is None, d.gain or 0, d.attained)).verdict
    if len(deviations) < buyers:
        return undecided(f"{stopped}, after {len(deviations)} of {plural(buyers, 'buyer')}")
    open_ones = [d.verdict for d in deviations if d.verdict.status == "undecided"]
    verdicts = open_ones or [d.verdict for d in deviations]
    return max(verdicts, key=lambda verdict: bool(verdict.witness or verdict.message))
