"""From a trial that breaks a claim to one in round numbers."""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from proofs_checks.checks.verdict import Verdict
from proofs_checks.harness.mechanism import Player
from proofs_checks.model.market import with_amounts
from proofs_checks.proof.domain import Domain
from proofs_checks.proof.trial import Lie, Referee, Trial

_COST_OF_CHANCE = 25  # an expectation takes about so many runs


def smallest_violation(
    referee: Referee, player: Player, leads: Iterable[Trial], effort: int = 2000
) -> Verdict | None:
    """The first lead that shows a violation, in the roundest numbers found."""
    violation = partial(referee.violation, player)
    for trial in leads:
        if first := violation(trial):
            effort //= _COST_OF_CHANCE if "in expectation" in str(first.message) else 1
            # Confirming is slow, so it waits for the end. Only rounding can make it fail.
            steps = _shrinking(trial, referee.domain, partial(violation, confirmed=False), effort)
            return next(filter(None, map(violation, reversed(steps))), first)
    return None


def _shrinking(
    trial: Trial, domain: Domain, breaks: Callable[[Trial], object], effort: int
) -> list[Trial]:
    """Ever simpler trials that break the claim too."""
    steps: list[Trial] = []
    while True:
        for candidate in _simpler(steps[-1] if steps else trial):
            if (effort := effort - 1) < 0:
                return steps
            if _is_within(domain, candidate) and breaks(candidate):
                steps.append(candidate)
                break
        else:
            return steps


def _is_within(domain: Domain, trial: Trial) -> bool:
    lie = trial.lie
    honest = all(
        domain.has_value(b.value) and domain.has_budget(b.budget) for b in trial.market.buyers
    )
    return honest and (
        not lie or (domain.has_value(lie.bid, True) and domain.has_budget(lie.budget, True))
    )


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
    candidates: list[list[Any]] = [[amount and amount / unit for amount in amounts]]
    candidates.append([amount and Fraction(math.ceil(amount / 2)) for amount in amounts])
    for k, amount in enumerate(amounts):
        for rounder in _rounder(amount) if amount else ():
            candidates.append([rounder if j == k else a for j, a in enumerate(amounts)])
            if amounts.count(amount) > 1 and amounts.index(amount) == k:
                candidates.append([rounder if a == amount else a for a in amounts])
    size = len(buyers)
    for new in candidates:
        if sum(map(_length, new)) < sum(map(_length, amounts)):
            market = with_amounts(trial.market, new[:size], new[size : 2 * size])
            yield trial._replace(market=market, lie=lie and Lie(lie.buyer, *new[2 * size :]))


def _length(amount: Fraction | None) -> int:
    """How hard a number is to work with by hand."""
    return 0 if amount is None else amount.numerator + 10 * (amount.denominator - 1)


def _rounder(amount: Fraction) -> list[Fraction]:
    options = {Fraction(k) for k in (1, 2, 3, 4, 5, 10, 100, amount // 2, amount // 1 - 1)}
    for parts in 1, 2, 4, 10, 100, 1000:
        options |= {Fraction(step(amount * parts), parts) for step in (math.floor, math.ceil)}
    shorter = [option for option in options if option > 0 and _length(option) < _length(amount)]
    return sorted(shorter, key=lambda option: (_length(option), option))
