"""What a rule gives on a concrete market."""

import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq

from proofs_checks.harness.mechanism import MechanismError, Play
from proofs_checks.harness.own_clock import OwnClock
from proofs_checks.harness.results import award
from proofs_checks.model.market import Market
from proofs_checks.model.money import Exact, exact, fraction
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.supply_view import SupplyView
from proofs_checks.proof.question import NamedRule
from proofs_checks.proof.rule import accepting
from verified_clinch.mechanisms.loading import on_the_grid

Shares: TypeAlias = list[tuple[Exact, Fraction]]  # each buyer's units and payment

_ZERO = Fraction(0)
_STRICTER = 1000  # than a proof's allowance for rounding, which would hide a cent in ten million


class Ruling(NamedTuple):
    shares: Shares
    noise: Exact = 0  # how far a float's rounding may have moved a payment


def shares_of(market: Market, outcome: Outcome) -> Shares:
    units, payments = outcome.allocation, outcome.payments
    return [(units.get(buyer.id, 0), payments.get(buyer.id, _ZERO)) for buyer in market.buyers]


class Rulings:
    def __init__(self, rule: NamedRule, tick: Exact | None) -> None:
        self._mechanism = on_the_grid(rule.load, tick)()
        is_clock = isinstance(self._mechanism, OwnClock)
        self._is_plain, self._is_users = rule.is_built_in and not is_clock, not rule.is_built_in

    def gives_at_once(self, market: Market, stated: Shares) -> bool:
        """Whether one bare call of a user's rule gives just this. That is ten times as quick as
        the harness, and settles nearly every auction."""
        if not self._is_users or self._mechanism.kind is not Fraction:
            return False
        try:
            with redirect_stdout(sys.stderr):  # standard output is for our results
                units, payments, _ = award(self._called(market, exact), len(stated)).decision
        except (Exception, SystemExit):
            return False  # the harness will say what is wrong
        return list(zip(units, payments, strict=True)) == stated

    def possible(self, market: Market) -> list[Ruling]:
        """One for each way that the rule's draws can go."""
        if self._is_plain:  # exact, and without draws
            shares = zip(*self._called(market, mpq), strict=True)
            return [Ruling([(units, fraction(paid) if paid else _ZERO) for units, paid in shares])]
        return [_ruling(market, play) for play in self._plays(market)]

    def other_readings(self, market: Market) -> Iterator[Ruling]:
        """With floats read exactly, and in expectation."""
        if self._is_users:
            yield _ruling(market, self._mechanism.read_exactly.expect(market))

    def _called(self, market: Market, kind: Any) -> Any:
        budgets = [math.inf if b.budget is None else kind(b.budget) for b in market.buyers]
        bids = [kind(buyer.bid) for buyer in market.buyers]
        return self._mechanism.function(bids, budgets, SupplyView(market))

    def _plays(self, market: Market) -> Sequence[Play]:
        """Code that refuses fractions gets decimals or floats, from then on."""
        try:
            return self._mechanism.possible(market)
        except MechanismError:
            self._mechanism = accepting(self._mechanism, market)
            return self._mechanism.possible(market)


def _ruling(market: Market, play: Play) -> Ruling:
    return Ruling(shares_of(market, play.outcome), Fraction(play.noise) / _STRICTER)
