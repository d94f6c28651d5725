"""Trying one claim on one concrete market, on plain numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from proofs_checks.checks import Claim, judge
from proofs_checks.checks.case import case_of
from proofs_checks.checks.verdict import HOLDS, Verdict, violated
from proofs_checks.harness.expectation import ChanceError
from proofs_checks.harness.mechanism import NO_DRAWS, MechanismError, Play, Player
from proofs_checks.harness.users_claim import UsersClaim
from proofs_checks.model.market import Market, with_amounts
from proofs_checks.model.money import fraction, shown
from proofs_checks.model.quantities import units_text
from proofs_checks.proof.domain import Domain
from proofs_checks.proof.rule import FOLLOWS, Rule
from proofs_checks.symbolic.linear import Point

FALSE_BID = "incentive_compatibility"
FALSE_BUDGET = "budget_truthfulness"
LIES = (FALSE_BID, FALSE_BUDGET)


class Lie(NamedTuple):
    buyer: int
    bid: Fraction
    budget: Fraction | None = None  # None: the true one

    @property
    def has_a_zero(self) -> bool:
        return 0 in (self.bid, self.budget)


class Trial(NamedTuple):
    claim: str
    market: Market
    lie: Lie | None = None
    draws: Point = NO_DRAWS


def reported(market: Market, lie: Lie) -> Market:
    """The market as the mechanism sees it."""
    bids = [buyer.bid for buyer in market.buyers]
    budgets = [buyer.budget for buyer in market.buyers]
    bids[lie.buyer] = lie.bid
    if lie.budget is not None:
        budgets[lie.buyer] = lie.budget
    return with_amounts(market, bids, budgets)


def truthful(market: Market, buyer: int) -> Market:
    """The market as the mechanism sees it when this buyer bids her value."""
    return reported(market, Lie(buyer, market.buyers[buyer].value))


def utility(market: Market, buyer: int, play: Play) -> Fraction:
    liar, outcome = market.buyers[buyer], play.outcome
    return liar.value * outcome.allocation.get(liar.id, 0) - outcome.payments.get(liar.id, 0)


def try_lie(player: Player, market: Market, lie: Lie) -> Verdict:
    """A lie pays if it raises value less payment, by more than rounding explains, and if it costs
    at most the liar's budget or what the truth costs her. With chance, this is in expectation."""
    buyer, truth = market.buyers[lie.buyer], player.expect(truthful(market, lie.buyer))
    try:
        false = player.expect(reported(market, lie))
    except MechanismError as error:
        if lie.has_a_zero and not isinstance(error, ChanceError):
            return HOLDS  # the mechanism has refused the lie
        raise
    (units, paid), (new_units, new_paid) = (
        (outcome.allocation.get(buyer.id, 0), outcome.payments.get(buyer.id, Fraction(0)))
        for outcome in (truth.outcome, false.outcome)
    )
    gain = utility(market, lie.buyer, false) - utility(market, lie.buyer, truth)
    dearest = false.highest[buyer.id] if false.highest else new_paid
    bearable = buyer.budget is None or dearest <= buyer.budget or new_paid <= paid
    no_lie = lie.budget is not None and lie.budget == buyer.budget
    if gain <= truth.noise + false.noise or not bearable or no_lie:
        return HOLDS
    budget = {} if lie.budget is None else {"budget": lie.budget}
    act = f"bidding {shown(lie.bid)}" + "".join(
        f" with a budget of {shown(b)}" for b in budget.values()
    )
    on_average = " in expectation" * bool(truth.highest or false.highest)
    return violated(
        f"{buyer.id}, who values a unit at {shown(buyer.value)}, gains {shown(gain)}{on_average} "
        f"by {act}: that gets {units_text(new_units)} for {shown(new_paid)}, "
        f"and the truth gets {shown(units)} for {shown(paid)}",
        buyer=buyer.id,
        bid=lie.bid,
        **budget,
        gain=gain,
    )


@dataclass(frozen=True)
class Referee:
    """Knows what each claim that was asked means."""

    claims: Mapping[str, Claim] = field(default_factory=dict)
    own: Mapping[str, UsersClaim] = field(default_factory=dict)
    rule: Rule | None = None
    domain: Domain = field(default_factory=Domain)
    tick: Fraction | None = None

    def verdict(self, player: Player, trial: Trial, confirmed: bool = True) -> Verdict:
        """A violation's witness includes the market. It counts only if it is there both on the
        untouched code and with floats read exactly, so that rounding alone never makes one."""
        verdict = self._verdict(player, trial)
        if confirmed and verdict.status == "violated" and player.read_exactly is not player:
            verdict = self._verdict(player.read_exactly, trial)
        if verdict.status != "violated":
            return verdict
        kind = player.kind
        terms = f" (the amounts being {kind.__name__}s)" * (kind not in (Fraction, int))
        witness = {"market": trial.market, **(verdict.witness or {})}
        return replace(verdict, message=f"{verdict.message}{terms}", witness=witness)

    def violation(self, player: Player, trial: Trial, confirmed: bool = True) -> Verdict | None:
        """The verdict, if the trial runs and breaks its claim."""
        try:
            verdict = self.verdict(player, trial, confirmed)
        except MechanismError:
            return None
        return verdict if verdict.status == "violated" else None

    def _verdict(self, player: Player, trial: Trial) -> Verdict:
        name, market = trial.claim, trial.market
        if trial.lie:
            return try_lie(player, market, trial.lie)
        if self.rule and name == FOLLOWS:
            return self.rule.verdict(player, market)
        play = player.play(market, trial.draws)
        if name in self.own:
            verdict = self.own[name].verdict(name, market, play.outcome)
        else:
            case = case_of(market, play.outcome, play.noise, self.tick)
            verdict = judge(case, {name: self.claims[name]})[name]
        if not verdict.witness or not play.draws:
            return verdict
        draws = {name: fraction(draw) for name, draw in play.draws.items()}
        return violated(f"for some draws, {verdict.message}", **verdict.witness, draws=draws)
