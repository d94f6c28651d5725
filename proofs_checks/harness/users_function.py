"""Someone's Python function as a mechanism.

A run on symbols counts only if a run on plain numbers takes the same branches to the same outcome,
and the untouched function gives that outcome too.
"""

import hashlib
import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Self

from proofs_checks.harness.expectation import expected, possible
from proofs_checks.harness.floats import in_kind
from proofs_checks.harness.mechanism import (
    NO_DRAWS,
    Amounts,
    Attempt,
    Mechanism,
    MechanismError,
    Play,
    Player,
    amounts_of,
    outcome_of,
    samples,
)
from proofs_checks.harness.posing import posing
from proofs_checks.harness.results import Result, agree, award, noise_in
from proofs_checks.harness.stage import Stage, Trait
from proofs_checks.harness.user_code import (
    definition_of,
    first_place,
    is_a_clash_of_types,
    raised_at,
)
from proofs_checks.harness.watch import Watch
from proofs_checks.model.market import Market
from proofs_checks.model.supply_view import SupplyView
from proofs_checks.symbolic.linear import Point
from proofs_checks.symbolic.recorder import DRAW, Bounds, Obstacle, OutOfReach, Recorder
from proofs_checks.symbolic.unknown import HASHED

_MOST_TRIES = 20
_Arguments = tuple[Amounts, Amounts, SupplyView, *tuple[Sequence[Any], ...]]


@dataclass
class _Lessons:
    """What earlier runs showed about how this function must be run."""

    lazy: bool = True
    containers: bool = False
    warmed_up: bool = False
    followed: bool = False
    needs_watching: bool = False  # also on concrete markets, as it may draw or never end


class UsersFunction(Mechanism):
    def __init__(self, function: Callable[..., Any], folder: str | None = None) -> None:
        self.function, self._watch, self._lessons = function, Watch(function, folder), _Lessons()
        self.folder = folder
        strokes = self._watch.picture(streams=False).strokes
        self.digest = hashlib.sha256(ascii(strokes).encode()).hexdigest()

    def taking(self, kind: type) -> Self:
        twin = copy(self)
        twin.kind = kind
        vars(twin).pop("read_exactly", None)
        return twin

    # On concrete markets.

    def play(self, market: Market, draws: Point = NO_DRAWS) -> Play:
        arguments = amounts_of(market)
        result, stage = self._on_numbers(arguments, draws)
        noise = noise_in(result.decision, arguments[0]) if result.inexact else 0
        taken = {x: k for x, k in stage.recorder.point.items() if x.startswith(DRAW)}
        taken = {x: k for x, k in taken.items() if int(x.removeprefix(DRAW)) < stage.draws}
        steady = Trait.UNSTEADY not in stage.traits
        return Play(outcome_of(market, result.decision), noise, taken, steady=steady)

    def expect(self, market: Market) -> Play:
        return expected(self, market)

    def possible(self, market: Market) -> list[Play]:
        return possible(self, market)

    @cached_property
    def read_exactly(self) -> Player:
        return _ExactReading(self)

    def _on_numbers(self, arguments: _Arguments, draws: Point) -> tuple[Result, Stage]:
        """The untouched function's result. Only if it draws is it its twin's, which we steer."""
        lessons = self._lessons
        for _ in range(_MOST_TRIES):
            stage = Stage(Recorder(draws, Bounds()), False, self._watch)
            if lessons.followed and not lessons.needs_watching and not self._watch.may_draw:
                break
            result = self._run(stage, arguments)
            if not self._watch.meet_the_strangers():
                break
        if Trait.CHANCE not in stage.traits and not stage.recorder.obstacle:
            result = self._run(None, arguments)
        if isinstance(result, MechanismError):
            raise result
        return result, stage

    # On symbols.

    def attempt(
        self,
        recorder: Recorder,
        bids: Amounts,
        budgets: Amounts,
        supply: SupplyView,
        *more: Sequence[Any],
    ) -> Attempt:
        rewind, lessons = recorder.rewinder(), self._lessons
        for _ in range(_MOST_TRIES):
            stage = Stage(recorder, True, self._watch, lessons.lazy, lessons.containers)
            if attempt := self._attempt(stage, (bids, budgets, supply, *more)):
                lessons.followed |= bool(attempt.decision)
                lessons.needs_watching |= recorder.endless or bool(
                    stage.traits & {Trait.CHANCE, Trait.UNRECORDED}
                )
                return attempt._replace(traits=frozenset(stage.traits))
            rewind()
        return Attempt(None, f"{definition_of(self.function)}: it makes new code on each call")

    def _attempt(self, stage: Stage, arguments: _Arguments) -> Attempt | None:
        """None if something was learnt that calls for another try."""
        watch, recorder, lessons = self._watch, stage.recorder, self._lessons
        roots, before = len(watch.roots), watch.picture().strokes
        symbolic = self._run(stage, arguments)
        if (watch.meet_the_strangers() and not stage.objection) or len(watch.roots) > roots:
            return None
        if recorder.obstacle and recorder.obstacle.what == HASHED and not lessons.containers:
            lessons.containers = True
            return None
        if stage.objection or recorder.endless:
            return self._refusal(stage, arguments)
        kept_state = watch.picture().strokes != before
        plain = Stage(Recorder(recorder.point, Bounds()), False, watch, False, lessons.containers)
        plain.unordered = list(stage.unordered)
        untouched = concrete = self._run(plain, arguments)
        if watch.meet_the_strangers():
            return None
        stage.traits |= plain.traits
        stage.objection = plain.objection
        # Where nothing stood in for anything, the twin has done just what the function does.
        helped = stage.traits or plain.scratch or lessons.containers or not lessons.followed
        if helped and Trait.CHANCE not in stage.traits and not plain.recorder.obstacle:
            untouched = self._run(None, arguments)
        if stage.objection:
            return self._refusal(stage, arguments)
        if kept_state or (helped and watch.picture().strokes != before):
            return Attempt(None, f"{definition_of(self.function)}: it keeps state between calls")
        attempt = self._compared(stage, plain, symbolic, concrete, untouched, arguments[0])
        if lessons.lazy and not (attempt.decision or attempt.crash or attempt.tipped):
            lessons.lazy = False  # the code may need a real list
            return None
        return attempt

    def _refusal(self, stage: Stage, arguments: _Arguments) -> Attempt | None:
        if not stage.objection:
            return self._stopped(stage)
        if Trait.UNRECORDED in stage.traits and not self._lessons.warmed_up:
            self._lessons.warmed_up = True  # a library may set itself up on its first call
            before = self._watch.picture().strokes
            if Trait.CHANCE not in stage.traits and not stage.recorder.endless:
                self._run(None, arguments)
            if self._watch.picture().strokes == before and not stage.objected_to_own_code:
                return None
        return Attempt(None, stage.objection)

    def _compared(
        self,
        stage: Stage,
        plain: Stage,
        symbolic: Result | MechanismError,
        concrete: Result | MechanismError,
        untouched: Result | MechanismError,
        bids: Amounts,
    ) -> Attempt:
        if stage.unfit:
            stage.traits.add(Trait.TYPED)
            return Attempt(None, stage.unfit, crash="type")
        same_way, close = stage.trail == plain.trail, bool(stage.recorder.margins)
        if isinstance(untouched, MechanismError) and not plain.recorder.obstacle:
            stage.traits.add(Trait.TYPED)
            if is_a_clash_of_types(untouched.__cause__):
                return Attempt(None, str(untouched), crash="type")
            if isinstance(symbolic, MechanismError) and same_way:
                return Attempt(None, str(untouched), crash="value")
        if stage.recorder.obstacle:
            stage.traits.add(Trait.OUT_OF_REACH)
            return self._stopped(stage)
        if isinstance(symbolic, MechanismError):
            return Attempt(None, f"{symbolic}, on symbols but not on numbers")
        noise = noise_in(symbolic.decision, bids) if Trait.INEXACT in stage.traits else 0
        if same_way and all(
            isinstance(result, Result) and agree(symbolic.decision, result.decision, noise)
            for result in (concrete, untouched)
        ):
            return Attempt(symbolic.decision)
        stage.traits.add(Trait.TYPED)
        where = self._watch.parting(stage.trail, plain.trail)
        if isinstance(untouched, MechanismError):
            reason = f"{untouched}, on numbers but not on symbols"
        elif any(stage.unordered) and same_way:
            reason = f"{where}: the outcome depends on the order of a set of amounts"
        else:
            reason = f"{where}: it does something else on symbols than on numbers"
        return Attempt(None, reason, tipped=symbolic.decision if close else None)

    def _stopped(self, stage: Stage) -> Attempt:
        obstacle = stage.recorder.obstacle or Obstacle("it keeps state between calls", None, [])
        where = first_place(obstacle.stack) or definition_of(self.function)
        return Attempt(None, f"{where}: {obstacle.what}", obstacle.flag)

    def _run(self, stage: Stage | None, arguments: _Arguments) -> Result | MechanismError:
        """On the stage, or else untouched."""
        read = partial(self._read, size=len(arguments[0]))
        try:
            if stage is None:
                return read(self._watch.untouched(*self._given(arguments, False)))
            result: Result = self._watch.call(
                stage, partial(self._given, arguments, stage.symbolic), read
            )
        except MechanismError as error:
            return MechanismError(f"{definition_of(self.function)}: {error}")
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            stopped = stage and isinstance(error, OutOfReach) and self._stopped(stage).obstacle
            failure = MechanismError(stopped or raised_at(error))
            failure.__cause__ = error
            return failure
        return result

    def _given(self, arguments: _Arguments, symbolic: bool) -> tuple[Any, ...]:
        bids, budgets, supply, *more = arguments
        return self._amounts(bids, symbolic), self._amounts(budgets, symbolic), supply, *more

    def _amounts(self, amounts: Amounts, symbolic: bool) -> list[Any]:
        convert: Callable[[Any, type], Any] = posing if symbolic else in_kind
        given = amounts if symbolic else samples(amounts)
        return [math.inf if amount is None else convert(amount, self.kind) for amount in given]

    def _read(self, returned: Any, size: int) -> Result:
        return award(returned, size)


class _ExactReading(Player):
    def __init__(self, mechanism: UsersFunction) -> None:
        self._mechanism = mechanism

    def play(self, market: Market, draws: Point = NO_DRAWS) -> Play:
        plain = self._mechanism.play(market, draws)
        attempt = self._mechanism.attempt(Recorder(plain.draws, Bounds()), *amounts_of(market))
        if decision := attempt.decision or attempt.tipped:
            return plain._replace(outcome=outcome_of(market, decision))
        return plain

    def expect(self, market: Market) -> Play:
        play = self.play(market)
        return self._mechanism.expect(market) if play.draws or not play.steady else play
