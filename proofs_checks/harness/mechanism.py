"""What the prover asks of any mechanism: a run on numbers, and a run on symbols."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, Self, TypeAlias

from proofs_checks.harness.stage import Trait
from proofs_checks.model.market import Market, indexed
from proofs_checks.model.money import Amount, Exact, fraction
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.supply_view import Decision, SupplyView
from proofs_checks.symbolic.linear import Point
from proofs_checks.symbolic.recorder import Recorder
from proofs_checks.symbolic.symbols import sample_of

Amounts: TypeAlias = Sequence[Amount | None]  # None is no budget
NO_DRAWS: Point = MappingProxyType({})


class MechanismError(Exception):
    """The mechanism crashed, hung or gave no proper outcome."""


class Play(NamedTuple):
    """An outcome on a concrete market: for some draws, or in expectation."""

    outcome: Outcome
    noise: Exact = 0  # how far rounding may have moved a payment
    draws: Point = NO_DRAWS  # those that it took
    highest: Mapping[str, Fraction] | None = None  # in expectation: the most that each may pay
    steady: bool = True  # it used no chance that we could not steer


class Player(ABC):
    """What can be run on concrete markets. `kind` is the type of the amounts that it gets."""

    kind: type = Fraction

    @abstractmethod
    def play(self, market: Market, draws: Point = NO_DRAWS) -> Play: ...

    def expect(self, market: Market) -> Play:
        return self.play(market)

    def possible(self, market: Market) -> list[Play]:
        """Each outcome that some draw gives."""
        return [self.play(market)]

    @property
    def read_exactly(self) -> "Player":
        """The same, but with its floats read as exact numbers, where they can be followed."""
        return self

    def __call__(self, market: Market) -> Outcome:
        return self.play(market).outcome


class Attempt(NamedTuple):
    """A run on symbols, confirmed by runs on numbers: its decision, or else why there is none."""

    decision: Decision | None
    obstacle: str | None = None
    flag: str | None = None  # the option that may get past the obstacle
    crash: Literal["value", "type"] | None = None  # on numbers too; for their type, or otherwise
    tipped: Decision | None = None  # unconfirmed, at a point where rounding may tip a comparison
    traits: frozenset[Trait] = frozenset()


class Mechanism(Player):
    """`function` takes bids, budgets and a supply."""

    function: Callable[..., Any]
    gives_trace = False
    folder: str | None = None  # where its own imports are found
    digest = ""  # of all that it can read, beyond our own source

    def taking(self, kind: type) -> Self:
        return self

    @abstractmethod
    def attempt(
        self, recorder: Recorder, bids: Amounts, budgets: Amounts, supply: SupplyView
    ) -> Attempt:
        """Run on symbols, and confirm at the sample point that numbers go the very same way."""


def amounts_of(market: Market) -> tuple[Amounts, Amounts, SupplyView]:
    buyers = market.buyers
    return [b.bid for b in buyers], [b.budget for b in buyers], SupplyView(market)


def samples(amounts: Amounts) -> list[Any]:
    return [None if amount is None else fraction(sample_of(amount)) for amount in amounts]


def outcome_of(market: Market, decision: Decision) -> Outcome:
    """The outcome at the sample point."""
    ids = indexed(market).positions
    units, payments = (dict(zip(ids, samples(part), strict=True)) for part in decision[:2])
    return Outcome(units, payments, decision.trace)
