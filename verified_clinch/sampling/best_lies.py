"""One buyer's best lie: exactly where the mechanism can be followed, and by trial where not."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from proofs_checks.checks import judge
from proofs_checks.checks.case import case_of
from proofs_checks.checks.verdict import HOLDS, Verdict, plural, undecided
from proofs_checks.harness.mechanism import MechanismError
from proofs_checks.model.market import Market, with_amounts
from proofs_checks.model.money import shown
from proofs_checks.model.outcome import Outcome
from proofs_checks.proof.bid_line import Stretch, best_bid, stretches
from proofs_checks.proof.lies import false_budget_on
from proofs_checks.proof.trial import (
    FALSE_BID,
    OVERCHARGED,
    Lie,
    Player,
    bearable,
    reported,
    truthful,
    try_lie,
)
from proofs_checks.proof.walk import NOT_REPRODUCED
from verified_clinch.claims import about_outcomes
from verified_clinch.mechanisms.loading import Loader
from verified_clinch.sampling.markets import sample_lies
from verified_clinch.sampling.trials import Memory


class Profile(NamedTuple):
    """Utility against bid: on whole stretches, or at the bids that were tried."""

    stretches: Sequence[Stretch] = ()
    tried: Sequence[tuple[Fraction, Fraction]] = ()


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


def _utility(market: Market, buyer: int, outcome: Outcome) -> Fraction:
    liar = market.buyers[buyer]
    return liar.value * outcome.allocation.get(liar.id, 0) - outcome.payments.get(liar.id, 0)


def outcome_verdicts(
    load: Callable[[], Player], market: Market, names: list[str]
) -> dict[str, Verdict]:
    bids = with_amounts(market, (b.bid for b in market.buyers), (b.budget for b in market.buyers))
    try:
        return judge(case_of(bids, load()(bids)), about_outcomes(names))
    except MechanismError as error:
        return dict.fromkeys(names, undecided(str(error)))


def exact_deviation(load: Loader, market: Market, claim: str, buyer: int) -> Deviation:
    mechanism, liar = load(), market.buyers[buyer]
    memory = Memory(mechanism)
    try:
        truth = memory(truthful(market, buyer))
    except MechanismError as error:
        return Deviation(memory.failure(error))
    utility, most = _utility(market, buyer, truth), bearable(liar.budget, truth.payments[liar.id])
    pieces: list[Stretch] = []
    best = None
    if claim == FALSE_BID:
        pieces, obstacle = stretches(mechanism, market, buyer)
        best = best_bid(pieces, liar.value, most, utility)
        lie = best and Lie(buyer, best.bid)
    else:
        lie, obstacle = false_budget_on(mechanism, market, buyer, utility, most)
    if obstacle:
        sampled = sampled_deviation(mechanism, market, claim, buyer, [lie] if lie else [])
        return sampled if sampled.bid is not None else replace(sampled, verdict=undecided(obstacle))
    if not lie:
        verdict = HOLDS if most == liar.budget else Verdict("holds", OVERCHARGED)
        return Deviation(verdict, utility, None, Fraction(0), True, Profile(pieces))
    verdict = try_lie(memory, market, lie)
    if not verdict.witness:
        return Deviation(undecided(NOT_REPRODUCED), utility)
    gain, attained = verdict.witness["gain"], best is None or best.attained
    witness, message = {**verdict.witness, "attained": attained}, verdict.message
    if best and not attained:
        witness["gain_at_bid"] = gain
        if best.utility is None:
            gain, message = None, f"{message}; other bids gain without bound"
        else:
            gain = witness["gain"] = best.utility - utility
            message = f"{message}; other bids come ever closer to a gain of {shown(gain)}"
    verdict = replace(verdict, message=message, witness=witness)
    return Deviation(verdict, utility, lie.bid, gain, attained, Profile(pieces))


def sampled_deviation(
    play: Player, market: Market, claim: str, buyer: int, leads: Sequence[Lie] = ()
) -> Deviation:
    memory, truth = Memory(play), truthful(market, buyer)
    utility, tried, failure = None, [], None
    best: tuple[Fraction, Lie, Verdict] | None = None
    try:
        utility = _utility(market, buyer, memory(truth))
        for lie in [*leads, *sample_lies(market, memory(truth), buyer, claim)]:
            verdict = try_lie(memory, market, lie)
            tried.append((lie.bid, _utility(market, buyer, memory(reported(market, lie)))))
            if verdict.witness and (not best or verdict.witness["gain"] > best[0]):
                best = (verdict.witness["gain"], lie, verdict)
    except MechanismError as error:
        failure = memory.failure(error)
    if best:
        gain, lie, verdict = best
        try:
            memory.require_steady(truth, reported(market, lie))
        except MechanismError as error:
            return Deviation(memory.failure(error), utility)
        message = f"{verdict.message} (the best of the {plural(len(tried), 'lie')} tried)"
        return Deviation(
            replace(verdict, message=message), utility, lie.bid, gain, _profile=Profile(tried=tried)
        )
    reason = f"none of the {plural(len(tried), 'lie')} tried pays, which proves nothing of the rest"
    return Deviation(failure or undecided(reason), utility, _profile=Profile(tried=tried))
