"""Each buyer's most profitable lie on one market."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from proofs_checks.campaign.workers import StoppedError, Workers
from proofs_checks.checks.verdict import Verdict, plural, undecided
from proofs_checks.model.errors import InputError
from proofs_checks.model.market import Market
from proofs_checks.proof.trial import FALSE_BID, LIES
from verified_clinch.claims import ClaimNames, chosen
from verified_clinch.jobs.result import Result, verdict_document
from verified_clinch.mechanisms.loading import Loader, MechanismLike, loader_for, name_of
from verified_clinch.report.deviations import deviations_summary
from verified_clinch.report.summary import Exhibits, Summary
from verified_clinch.sampling.best_lies import (
    Deviation,
    exact_deviation,
    outcome_verdicts,
    sampled_deviation,
)
from verified_clinch.sampling.program import Program


@dataclass(frozen=True, repr=False, eq=False)
class Deviations(Result):
    """`buyers` has each buyer's best false bid, and `checks` the best of all as its witness."""

    market: Market
    mechanism: str
    buyers: Mapping[str, Deviation]

    def _summary(self) -> Summary:
        return deviations_summary(self.market, self.mechanism, self.buyers)

    def _exhibits(self) -> Exhibits:
        from verified_clinch.report.lie_charts import lie_charts

        return Exhibits(self._summary(), lie_charts(self.market, self.buyers))

    def _document(self) -> dict[str, Any]:
        buyers = {
            name: {"utility": d.utility, "bid": d.bid, "gain": d.gain, "attained": d.attained}
            | verdict_document(replace(d.verdict, witness=None))
            for name, d in self.buyers.items()
        }
        return {"mechanism": self.mechanism, "buyers": buyers, **super()._document()}


def deviate(
    market: Market,
    mechanism: MechanismLike = "clinching",
    *,
    program: str | Sequence[str] | None = None,
    claims: ClaimNames = None,
    timeout: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Deviations:
    """Find each buyer's best lie over all real bids, while the others bid as in the market.

    A `program` is only tried on likely lies, so it is refuted or undecided. `progress` is called
    with the buyers done and their number.
    """
    names = chosen(claims, [FALSE_BID])
    if program is None:
        with Workers(timeout=timeout) as workers:
            return _deviate_function(market, mechanism, names, workers, progress)
    if mechanism != "clinching":
        raise InputError("give either --mechanism or --program")
    with Program(program, timeout) as play:
        return _collect(
            market,
            play.name,
            names,
            lambda claim, buyer: sampled_deviation(play, market, claim, buyer),
            lambda others: outcome_verdicts(lambda: play, market, others),
            progress,
        )


def _deviate_function(
    market: Market,
    mechanism: MechanismLike,
    names: list[str],
    workers: Workers,
    progress: Callable[[int, int], None] | None,
) -> Deviations:
    load: Loader = loader_for(mechanism, workers.in_process)
    return _collect(
        market,
        name_of(mechanism),
        names,
        lambda claim, buyer: workers.call(exact_deviation, load, market, claim, buyer),
        lambda others: workers.call(outcome_verdicts, load, market, others),
        progress,
    )


def _collect(
    market: Market,
    mechanism: str,
    names: list[str],
    best_lie: Callable[[str, int], Deviation],
    judge_outcome: Callable[[list[str]], dict[str, Verdict]],
    progress: Callable[[int, int], None] | None,
) -> Deviations:
    lies: dict[str, dict[str, Deviation]] = {name: {} for name in names if name in LIES}
    checks: dict[str, Verdict] = {}
    stopped = None
    try:
        if others := [name for name in names if name not in LIES]:
            checks = judge_outcome(others)
        for i, buyer in enumerate(market.buyers):
            for claim, found in lies.items():
                found[buyer.id] = best_lie(claim, i)
            if progress:
                progress(i + 1, len(market.buyers))
    except StoppedError as error:
        stopped = str(error)
        checks = checks or dict.fromkeys(names, undecided(stopped))
    for claim, found in lies.items():
        checks[claim] = _summary(list(found.values()), len(market.buyers), stopped)
    return Deviations(checks, market, mechanism, lies.get(FALSE_BID, {}))


def _summary(deviations: list[Deviation], buyers: int, stopped: str | None) -> Verdict:
    if paying := [d for d in deviations if d.verdict.status == "violated"]:
        return max(paying, key=lambda d: (d.gain is None, d.gain or 0, d.attained)).verdict
    if len(deviations) < buyers:
        return undecided(f"{stopped}, after {len(deviations)} of {plural(buyers, 'buyer')}")
    open_ones = [d.verdict for d in deviations if d.verdict.status == "undecided"]
    verdicts = open_ones or [d.verdict for d in deviations]
    return max(verdicts, key=lambda verdict: bool(verdict.witness or verdict.message))
