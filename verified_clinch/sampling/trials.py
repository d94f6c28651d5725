"""Testing a mechanism that cannot be proved, on concrete markets."""

import math
import random
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

from proofs_checks.checks.verdict import Verdict
from proofs_checks.harness.expectation import ChanceError
from proofs_checks.harness.mechanism import NO_DRAWS, MechanismError, Play, Player
from proofs_checks.model.market import Market
from proofs_checks.proof.question import Question
from proofs_checks.proof.shrinking import smallest_violation
from proofs_checks.proof.trial import LIES, Lie, Referee, Trial, reported
from proofs_checks.symbolic.linear import Point
from proofs_checks.symbolic.recorder import DRAW
from verified_clinch.sampling.markets import sample_lies, sample_markets
from verified_clinch.sampling.program import OutOfTimeError, Program

_REPEATS = 8
_DRAWS = 16
_MARKETS = 60


@dataclass
class Sample:
    markets: int = 0
    violations: dict[str, Verdict] = field(default_factory=dict)
    failure: Verdict | None = None  # undecided, with the market on which the mechanism failed
    unjudged: dict[str, Verdict] = field(default_factory=dict)  # the same, where a claim did


class Memory(Player):
    """Asks a mechanism about each market of one supply once, and knows which it asked last."""

    def __init__(self, player: Player) -> None:
        self._player, self.kind = player, player.kind
        self.plays: dict[object, Play] = {}
        self._means: dict[object, Play] = {}
        self.last: Market | None = None

    def play(self, market: Market, draws: Point = NO_DRAWS) -> Play:
        if market.buyers not in self.plays or (draws and self.plays[market.buyers].draws):
            self.last = market
            self.plays[market.buyers] = self._player.play(market, draws)
        return self.plays[market.buyers]

    def expect(self, market: Market) -> Play:
        if not (play := self.play(market)).draws and play.steady:
            return play
        if market.buyers not in self._means:
            self._means[market.buyers] = self._player.expect(market)
        return self._means[market.buyers]

    def possible(self, market: Market) -> list[Play]:
        return self._player.possible(market) if self.play(market).draws else [self.play(market)]

    @property
    def read_exactly(self) -> Player:
        return self if self._player.read_exactly is self._player else self._player.read_exactly

    def accepts(self, market: Market, lie: Lie) -> bool:
        """A mechanism that fails on a report of 0 has refused it."""
        try:
            self.play(reported(market, lie))
        except MechanismError as error:
            if not lie.has_a_zero or isinstance(error, OutOfTimeError):
                raise
            return False
        return True

    def require_steady(self, *markets: Market) -> None:
        """A gain by luck is no gain from lying, so each market must keep its outcome."""
        for market in markets * _REPEATS:
            first, self.last = self.play(market), market
            if self._player.play(market, first.draws).outcome != first.outcome:
                raise MechanismError("the outcome differs from one call to the next")

    def failure(self, error: MechanismError) -> Verdict:
        """Undecided, with the market that caused the error, unless the time simply ran out."""
        witness = None if isinstance(error, OutOfTimeError) else {"market": self.last}
        return Verdict("undecided", witness=witness, reason=str(error))


def referee_for(question: Question, player: Player) -> Referee:
    referee = question.referee()
    if referee.rule and isinstance(player, Program):
        return replace(referee, rule=replace(referee.rule, any_draw=True))
    return referee


def sample_supply(
    question: Question,
    player: Player,
    template: Market,
    effort: int,
    until: float = math.inf,
) -> Sample:
    """Try some markets, and at least two if time runs out. `effort` bounds the shrinking."""
    memory, referee, sample = Memory(player), referee_for(question, player), Sample()
    try:
        for k, market in enumerate(sample_markets(template, question.domain, _MARKETS)):
            if k >= 2 and time.monotonic() > until:
                break
            for trial in _broken(question, referee, memory, market, random.Random(k), sample):
                if verdict := smallest_violation(referee, memory, [trial], effort):
                    if trial.lie and (witness := verdict.witness):
                        lie = Lie(trial.lie.buyer, witness["bid"], witness.get("budget"))
                        memory.require_steady(witness["market"], reported(witness["market"], lie))
                    sample.violations[trial.claim] = verdict
            if sample.violations:
                break
    except OutOfTimeError:
        pass
    except MechanismError as error:
        sample.failure = memory.failure(error)
    sample.markets = len(memory.plays)
    return sample


def _broken(
    question: Question,
    referee: Referee,
    memory: Memory,
    market: Market,
    chance: random.Random,
    sample: Sample,
) -> list[Trial]:
    """A trial for each claim that fails here, or on a market that a lie leads to."""
    found: dict[str, Trial] = {}
    for trial in _trials(question, memory, market, chance):
        if trial.claim in found:
            continue
        with suppress(ChanceError):
            if (verdict := referee.verdict(memory, trial)).status == "violated":
                found[trial.claim] = trial
            elif verdict.status == "undecided" and not trial.lie:
                located = replace(verdict, witness={"market": trial.market})
                sample.unjudged.setdefault(trial.claim, located)
    return list(found.values())


def _trials(
    question: Question, memory: Memory, market: Market, chance: random.Random
) -> Iterator[Trial]:
    draws = {f"{DRAW}{k}": Fraction(chance.randrange(1000), 1000) for k in range(_DRAWS)}
    others, outcome = [name for name in question.names if name not in LIES], memory(market)
    yield from (Trial(name, market, draws=draws) for name in others)
    for claim, buyer in ((c, i) for c in question.lies for i in range(len(market.buyers))):
        for lie in sample_lies(market, outcome, buyer, claim, question.domain):
            yield Trial(claim, market, lie)
            if not lie.has_a_zero:
                false = reported(market, lie)
                yield from (Trial(name, false, draws=draws) for name in others)
                # The same outcomes answer for one whose value is the false bid.
                if lie.budget is None:
                    yield Trial(claim, false, lie._replace(bid=market.buyers[buyer].value))
