"""Trying one claim on one concrete market, and shrinking a trial that breaks it."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from proofs_checks.checks import Claim, judge
from proofs_checks.checks.case import case_of
from proofs_checks.checks.verdict import HOLDS, Verdict, plural, violated
from proofs_checks.harness.mechanism import MechanismError
from proofs_checks.model.market import Market, with_amounts
from proofs_checks.model.money import shown
from proofs_checks.model.outcome import Outcome

Player: TypeAlias = Callable[[Market], Outcome]

FALSE_BID = "incentive_compatibility"
FALSE_BUDGET = "budget_truthfulness"
LIES = (FALSE_BID, FALSE_BUDGET)
OVERCHARGED = "by value less payment alone: a truthful buyer can be charged over her budget"


class Lie(NamedTuple):
    buyer: int
    bid: Fraction
    budget: Fraction | None = None  # None: the true one


@dataclass(frozen=True)
class Trial:
    claim: str
    market: Market
    lie: Lie | None = None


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


def bearable(budget: Fraction | None, truthful_payment: Fraction) -> Fraction | None:
    """The most that a liar may pay: her budget, or what the truth costs her if that is more."""
    return None if budget is None else max(budget, truthful_payment)


def try_lie(play: Player, market: Market, lie: Lie) -> Verdict:
    """A lie pays if it raises value less payment, at a payment that the liar can bear."""
    buyer = market.buyers[lie.buyer]
    outcomes = play(truthful(market, lie.buyer)), play(reported(market, lie))
    (units, paid), (new_units, new_paid) = (
        (outcome.allocation.get(buyer.id, 0), outcome.payments.get(buyer.id, Fraction(0)))
        for outcome in outcomes
    )
    gain = buyer.value * (new_units - units) - new_paid + paid
    unaffordable = (most := bearable(buyer.budget, paid)) is not None and new_paid > most
    if gain <= 0 or unaffordable or (lie.budget is not None and lie.budget == buyer.budget):
        return HOLDS
    budget = {} if lie.budget is None else {"budget": lie.budget}
    act = f"bidding {shown(lie.bid)}" + "".join(
        f" with a budget of {shown(b)}" for b in budget.values()
    )
    return violated(
        f"{buyer.id}, who values a unit at {shown(buyer.value)}, gains {shown(gain)} by {act}: "
        f"that gets {plural(shown(new_units), 'unit')} for {shown(new_paid)}, "
        f"and the truth gets {shown(units)} for {shown(paid)}",
        buyer=buyer.id,
        bid=lie.bid,
        **budget,
        gain=gain,
    )


def replay(play: Player, claims: Mapping[str, Claim], trial: Trial) -> Verdict:
    """The verdict on `Fraction`s. A violation's witness includes the market."""
    if trial.lie:
        verdict = try_lie(play, trial.market, trial.lie)
    else:
        case = case_of(trial.market, play(trial.market))
        verdict = judge(case, {trial.claim: claims[trial.claim]})[trial.claim]
    if not verdict.witness:
        return verdict
    return replace(verdict, witness={"market": trial.market, **verdict.witness})


def smallest_violation(
    play: Player, claims: Mapping[str, Claim], trial: Trial, effort: int = 2000
) -> Verdict | None:
    """The violation in the roundest numbers found, or None if the trial shows none."""

    def violation(candidate: Trial) -> Verdict | None:
        try:
            verdict = replay(play, claims, candidate)
        except MechanismError:
            return None
        return verdict if verdict.status == "violated" else None

    best = violation(trial)
    while best and effort > 0:
        for candidate in _simpler(trial):
            effort -= 1
            if verdict := violation(candidate):
                trial, best = candidate, verdict
                break
            if effort <= 0:
                break
        else:
            break
    return best


def _simpler(trial: Trial) -> Iterator[Trial]:
    """The same trial in simpler numbers: all scaled, or one changed, alone or with its equals."""
    buyers, lie = trial.market.buyers, trial.lie
    amounts = [*(b.value for b in buyers), *(b.budget for b in buyers), *(lie[1:] if lie else ())]
    present = [amount for amount in amounts if amount]
    if not present:
        return
    unit = Fraction(
        math.gcd(*(a.numerator for a in present)), math.lcm(*(a.denominator for a in present))
    )
    candidates = [[amount and amount / unit for amount in amounts]]
    candidates.append([amount and Fraction(math.ceil(amount / 2)) for amount in amounts])
    for k, amount in enumerate(amounts):
        for rounder in _rounder(amount) if amount else ():
            candidates.append([rounder if j == k else a for j, a in enumerate(amounts)])
            if amounts.count(amount) > 1 and amounts.index(amount) == k:
                candidates.append([rounder if a == amount else a for a in amounts])
    size = len(buyers)
    for new in candidates:
        if sum(map(_length, new)) < sum(map(_length, amounts)):
            market = with_amounts(trial.market, new[:size], new[size : 2 * size])  # type: ignore[arg-type]
            yield Trial(trial.claim, market, lie and Lie(lie.buyer, *new[2 * size :]))  # type: ignore[arg-type]


def _length(amount: Fraction | None) -> int:
    """How hard a number is to work with by hand."""
    return 0 if amount is None else amount.numerator + 10 * (amount.denominator - 1)


def _rounder(amount: Fraction) -> list[Fraction]:
    options = {Fraction(k) for k in (1, 2, 3, 4, 5, 10, 100, amount // 2, amount // 1 - 1)}
    for parts in 1, 2, 4, 10, 1000:
        options |= {Fraction(step(amount * parts), parts) for step in (math.floor, math.ceil)}
    shorter = [option for option in options if option > 0 and _length(option) < _length(amount)]
    return sorted(shorter, key=lambda option: (_length(option), option))
