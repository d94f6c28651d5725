"""One buyer's best lie: exactly where the mechanism can be followed, and by trial where not."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from proofs_checks.checks import judge
from proofs_checks.checks.case import case_of
from proofs_checks.checks.verdict import Verdict, plural, undecided
from proofs_checks.harness.expectation import ChanceError
from proofs_checks.harness.mechanism import MechanismError, Player
from proofs_checks.harness.stage import Trait
from proofs_checks.model.market import Market, with_amounts
from proofs_checks.model.money import shown
from proofs_checks.proof.bid_line import BestBid, Stretch
from proofs_checks.proof.one_liar import best_lies
from proofs_checks.proof.question import Question
from proofs_checks.proof.terms import EXACT_ARITHMETIC, NOT_UNDERSTOOD, notes_on, terms_in_words
from proofs_checks.proof.trial import FALSE_BID, LIES, Lie, Trial, reported, truthful, utility
from verified_clinch.sampling.markets import sample_lies
from verified_clinch.sampling.trials import Memory, referee_for


class Profile(NamedTuple):
    """Utility against bid: on whole stretches, or at the bids that were tried."""

    stretches: Sequence[Stretch] = ()
    tried: Sequence[tuple[Fraction, Fraction]] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Deviation:
    """`utility` is from bidding the value. `bid` is the best lie, or None if none was found.

    `gain` is the most that a lie adds. If no bid `attained` it, it is the supremum (None for no
    bound), and `bid` comes close.
    """

    verdict: Verdict
    utility: Fraction | None = None
    bid: Fraction | None = None
    gain: Fraction | None = None
    attained: bool = True
    _profile: Profile = field(default_factory=Profile)


def profile_of(deviation: Deviation) -> Profile:
    return deviation._profile


def outcome_verdicts(
    question: Question, market: Market, player: Player | None = None
) -> dict[str, Verdict]:
    """The claims that are not about lies. If the mechanism draws, each must hold for every draw."""
    bids = with_amounts(market, (b.bid for b in market.buyers), (b.budget for b in market.buyers))
    names = [name for name in question.names if name not in LIES]
    try:
        player = player or _fitting(question, bids)
        referee = referee_for(question, player)
        plays, verdicts = player.possible(bids), {}
        for name in names:
            found = [referee.verdict(player, Trial(name, bids, draws=play.draws)) for play in plays]
            verdicts[name] = _without_market(
                next((v for v in found if v.status != "holds"), found[0])
            )
            if verdicts[name].status == "not_applicable":  # the failure that it is due to is shown
                case = case_of(bids, plays[0].outcome, plays[0].noise, question.tick)
                verdicts = judge(case, {name: question.claims[name]}) | verdicts
    except MechanismError as error:
        return dict.fromkeys(names, undecided(str(error)))
    return verdicts


def _fitting(question: Question, market: Market) -> Player:
    """The mechanism, taking the first type of number on which it sells something."""
    for kind in question.domain.kinds:
        with suppress(MechanismError):
            if any(question.mechanism(kind)(market).allocation.values()):
                return question.mechanism(kind)
    return question.mechanism()


def _without_market(verdict: Verdict) -> Verdict:
    witness = verdict.witness and {k: v for k, v in verdict.witness.items() if k != "market"}
    return replace(verdict, witness=witness)


def exact_deviation(question: Question, market: Market, claim: str, buyer: int) -> Deviation:
    results, dossiers, none_pays = best_lies(question, market, claim, buyer)
    result = max(results, key=lambda r: (bool(r.verdict), bool(r.finding.obstacles)))
    mechanism, liar = question.mechanism(result.kind), market.buyers[buyer]
    notes = notes_on(dossiers) + [f"{EXACT_ARITHMETIC.capitalize()}."] * (
        Trait.INEXACT in result.finding.traits
    )
    profile = Profile(result.stretches, notes=notes)
    try:
        truth = mechanism.read_exactly.expect(truthful(market, buyer))
    except ChanceError as error:
        return Deviation(undecided(result.finding.obstacles.get(claim, str(error))))
    except MechanismError as error:
        witness = {"market": truthful(market, buyer)}
        return Deviation(Verdict("undecided", witness=witness, reason=str(error)))
    honest = utility(market, buyer, truth)
    if none_pays:
        terms = {term for other in results for term in other.finding.terms}
        overcharged = liar.budget is not None and truth.outcome.payments[liar.id] > liar.budget
        verdict = Verdict("holds", terms_in_words(claim, terms, overcharged))
        return Deviation(verdict, honest, None, Fraction(0), True, profile)
    if result.verdict and result.finding.cover_of_lies:
        return _paying(_without_market(result.verdict), result.best, honest, profile, claim)
    found = (result.verdict and result.verdict.witness) or {}
    leads = [Lie(buyer, found["bid"], found.get("budget"))] if found else []
    sampled = sampled_deviation(question, mechanism, market, claim, buyer, leads)
    reason = result.finding.obstacles.get(claim, NOT_UNDERSTOOD)
    return sampled if sampled.bid is not None else replace(sampled, verdict=undecided(reason))


def _paying(
    verdict: Verdict, best: BestBid | None, honest: Fraction, profile: Profile, claim: str
) -> Deviation:
    attained, message = best is None or best.attained, verdict.message
    witness = {**(verdict.witness or {}), "attained": attained}
    gain: Fraction | None = witness["gain"]
    if best is None and claim == FALSE_BID:
        message = f"{message} (other bids may gain more)"
    elif best and not attained:
        witness["gain_at_bid"] = gain
        if best.utility is None:
            gain, message = None, f"{message}; other bids gain without bound"
        else:
            gain = witness["gain"] = best.utility - honest
            message = f"{message}; other bids come ever closer to a gain of {shown(gain)}"
    verdict = replace(verdict, message=message, witness=witness)
    return Deviation(verdict, honest, witness["bid"], gain, attained, profile)


def sampled_deviation(
    question: Question,
    player: Player,
    market: Market,
    claim: str,
    buyer: int,
    leads: Sequence[Lie] = (),
) -> Deviation:
    memory, truth, referee = Memory(player), truthful(market, buyer), question.referee()
    honest, tried, failure = None, [], None
    best: tuple[Fraction, Lie, Verdict] | None = None
    try:
        honest = utility(market, buyer, play := memory.expect(truth))
        for lie in [*leads, *sample_lies(market, play.outcome, buyer, claim, question.domain)]:
            verdict = _without_market(referee.verdict(memory, Trial(claim, market, lie)))
            if memory.accepts(market, lie):
                tried.append(
                    (lie.bid, utility(market, buyer, memory.expect(reported(market, lie))))
                )
            if verdict.witness and (not best or verdict.witness["gain"] > best[0]):
                best = (verdict.witness["gain"], lie, verdict)
    except MechanismError as error:
        failure = memory.failure(error)
    profile = Profile(tried=tried)
    if best:
        gain, lie, verdict = best
        try:
            memory.require_steady(truth, reported(market, lie))
        except MechanismError as error:
            return Deviation(memory.failure(error), honest)
        message = f"{verdict.message} (the best of the {plural(len(tried), 'lie')} tried)"
        return Deviation(replace(verdict, message=message), honest, lie.bid, gain, True, profile)
    reason = f"none of the {plural(len(tried), 'lie')} tried pays, which proves nothing of the rest"
    return Deviation(failure or undecided(reason), honest, _profile=profile)
