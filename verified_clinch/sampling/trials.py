"""Testing a mechanism that cannot be proved, on concrete markets."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

from proofs_checks.checks import judge
from proofs_checks.checks.case import case_of
from proofs_checks.checks.verdict import Verdict
from proofs_checks.harness.mechanism import MechanismError
from proofs_checks.model.market import Market
from proofs_checks.model.outcome import Outcome
from proofs_checks.proof.trial import LIES, Player, Trial, reported, smallest_violation, try_lie
from verified_clinch.claims import about_outcomes
from verified_clinch.sampling.markets import sample_lies, sample_markets
from verified_clinch.sampling.program import OutOfTimeError

_REPEATS = 8


@dataclass
class Sample:
    markets: int = 0
    violations: dict[str, Verdict] = field(default_factory=dict)
    failure: Verdict | None = None  # undecided, with the market on which the mechanism failed


class Memory:
    """Asks a mechanism about each market of one supply once, and knows which it asked last."""

    def __init__(self, play: Player) -> None:
        self._play = play
        self.outcomes: dict[object, Outcome] = {}
        self.last: Market | None = None

    def __call__(self, market: Market) -> Outcome:
        if market.buyers not in self.outcomes:
            self.last = market
            self.outcomes[market.buyers] = self._play(market)
        return self.outcomes[market.buyers]

    def require_steady(self, *markets: Market) -> None:
        """A gain by luck is no gain from lying, so each market must keep its outcome."""
        for market in markets * _REPEATS:
            self.last = market
            if self._play(market) != self(market):
                raise MechanismError("the outcome differs from one call to the next")

    def failure(self, error: MechanismError) -> Verdict:
        """Undecided, with the market that caused the error, unless the time simply ran out."""
        witness = None if isinstance(error, OutOfTimeError) else {"market": self.last}
        return Verdict("undecided", witness=witness, reason=str(error))


def sample_supply(
    play: Player,
    template: Market,
    names: Sequence[str],
    budgets: bool,
    count: int,
    effort: int,
    until: float = math.inf,
) -> Sample:
    """Try up to `count` markets, or two if time runs out. `effort` bounds the shrinking."""
    memory, claims, sample = Memory(play), about_outcomes(names), Sample()
    try:
        for k, market in enumerate(sample_markets(template, budgets, count)):
            if k >= 2 and time.monotonic() > until:
                break
            for trial in _broken(memory, market, names):
                if verdict := smallest_violation(memory, claims, trial, effort):
                    if trial.lie and verdict.witness:
                        small = verdict.witness["market"]
                        lie = trial.lie._replace(
                            bid=verdict.witness["bid"], budget=verdict.witness.get("budget")
                        )
                        memory.require_steady(small, reported(small, lie))
                    sample.violations[trial.claim] = verdict
            if sample.violations:
                break
    except OutOfTimeError:
        pass
    except MechanismError as error:
        sample.failure = memory.failure(error)
    sample.markets = len(memory.outcomes)
    return sample


def _broken(memory: Memory, market: Market, names: Sequence[str]) -> list[Trial]:
    """A trial for each claim that fails here, or on a market that a lie leads to."""
    claims, outcome = about_outcomes(names), memory(market)
    found: dict[str, Trial] = {}

    def audit(played: Market) -> None:
        for name, verdict in judge(case_of(played, memory(played)), claims).items():
            if verdict.status == "violated" and name in claims:
                found.setdefault(name, Trial(name, played))

    audit(market)
    for claim in (name for name in names if name in LIES):
        buyers = range(len(market.buyers))
        for lie in (lie for i in buyers for lie in sample_lies(market, outcome, i, claim)):
            false = reported(market, lie)
            audit(false)
            # The same two outcomes also answer for a buyer whose value is the false bid.
            back = lie._replace(bid=market.buyers[lie.buyer].value)
            pairs = [(market, lie), (false, back)] if lie.budget is None else [(market, lie)]
            if paying := [pair for pair in pairs if try_lie(memory, *pair).witness]:
                found[claim] = Trial(claim, *paying[0])
                break
    return list(found.values())
