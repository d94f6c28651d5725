"""Calling a mechanism: on numbers, or on symbols with a run on numbers to vouch for it."""

import math
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_checks.harness.state import picture
from proofs_checks.harness.user_code import first_place, place, raised_at
from proofs_checks.harness.watch import Watch
from proofs_checks.model.errors import InputError
from proofs_checks.model.market import Market, indexed
from proofs_checks.model.money import Amount, exact, fraction
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.supply_view import Decision, SupplyView
from proofs_checks.symbolic.recorder import Recorder
from proofs_checks.symbolic.symbols import Quotient, Ratio, Symbol, recorder_of, sample_of


class MechanismError(Exception):
    """The mechanism crashed, hung or gave no proper outcome."""


class Attempt(NamedTuple):
    """A run on symbols: its decision, or else why there is none."""

    decision: Decision | None
    obstacle: str | None = None
    crashed: bool = False  # on numbers too


@dataclass(frozen=True)
class Mechanism:
    """`function` takes bids, budgets and a supply. Our own clock returns a `Decision` with a trace,
    and is not watched, since its agenda is meant to differ between numbers and symbols."""

    function: Callable[[list[Amount], list[Amount], SupplyView], Any]
    is_clock: bool = False

    def __call__(self, market: Market) -> Outcome:
        """The outcome on a concrete market."""
        bids = [buyer.bid for buyer in market.buyers]
        budgets = [buyer.budget for buyer in market.buyers]
        units, payments, trace = self._decide(bids, budgets, SupplyView(market), None)
        ids = indexed(market).positions
        return Outcome(
            dict(zip(ids, units, strict=True)), dict(zip(ids, payments, strict=True)), trace
        )

    def attempt(
        self,
        recorder: Recorder,
        bids: Sequence[Amount],
        budgets: Sequence[Amount | None],
        supply: SupplyView,
    ) -> Attempt:
        """Run on symbols, and confirm at the sample point that numbers go the very same way."""
        numbers = [_sample(bid) for bid in bids], [_sample(budget) for budget in budgets]
        before = self._picture()
        # A cache that fills on first use makes the first pair of runs differ, but not the second.
        for _ in range(2):
            watches = (None, None) if self.is_clock else (Watch(recorder), Watch())
            concrete = self._try(*numbers, supply, watches[1])
            changed = self._picture() != before
            symbolic = self._try(bids, budgets, supply, watches[0])
            if watches[0] and watches[1]:
                if impurity := watches[0].impurity or watches[1].impurity:
                    return Attempt(None, impurity)
                if changed or self._picture() != before:
                    return Attempt(None, f"{self._definition()}: it keeps state between calls")
            if recorder.obstacle:
                return Attempt(
                    None, f"{first_place(recorder.obstacle.stack)}: {recorder.obstacle.what}"
                )
            if isinstance(concrete, MechanismError):
                return Attempt(None, str(concrete), crashed=True)
            if isinstance(symbolic, MechanismError):
                return Attempt(None, f"{symbolic}, on symbols but not on numbers")
            parting = watches[0] and watches[1] and watches[0].parting(watches[1])
            if not parting and _essence(symbolic) == _essence(concrete):
                return Attempt(symbolic)
        where = parting or self._definition()
        return Attempt(None, f"{where}: it does something else on symbols than on numbers")

    def _picture(self) -> list[str] | None:
        return None if self.is_clock else picture(self.function)

    def _definition(self) -> str:
        code = getattr(self.function, "__code__", None)
        return place(code.co_filename, code.co_firstlineno) if code else "the mechanism"

    def _try(self, *arguments: Any) -> Decision | MechanismError:
        try:
            return self._decide(*arguments)
        except MechanismError as error:
            return error

    def _decide(
        self,
        bids: Sequence[Amount],
        budgets: Sequence[Amount | None],
        supply: SupplyView,
        watch: Watch | None,
    ) -> Decision:
        given = [math.inf if budget is None else budget for budget in budgets]

        def _enter_mechanism() -> Any:
            result = self.function(list(bids), given, supply)
            return result if self.is_clock else _decision(result, len(bids))

        try:
            with redirect_stdout(sys.stderr):  # standard output is for our results
                decision: Decision = watch.call(_enter_mechanism) if watch else _enter_mechanism()
        except MechanismError as error:
            raise MechanismError(f"{self._definition()}: {error}") from None
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            raise MechanismError(raised_at(error)) from error
        return decision


def _decision(result: Any, size: int) -> Decision:
    shape = f"it must return (units, payments), two lists of {size} numbers"
    try:
        units, payments = (
            [part[i] for i in range(len(part))] if isinstance(part, dict) else list(part)
            for part in result
        )
    except (TypeError, ValueError, KeyError):
        raise MechanismError(shape) from None
    if not len(units) == len(payments) == size:
        raise MechanismError(shape)
    for unknown in (*units, *(p for p in payments if isinstance(p, Ratio))):
        if isinstance(unknown, Symbol | Ratio):
            recorder_of(unknown).give_up("units that vary with an amount, or a ratio, are returned")
    whole = [n.numerator if n.denominator == 1 else n for n in map(_number, units)]
    return Decision(whole, [p if isinstance(p, Symbol) else _number(p) for p in payments])


def _number(number: Any) -> Fraction:
    if isinstance(number, bool | Quotient):
        return Fraction(int(number))
    if isinstance(number, float) and math.isfinite(number):
        return Fraction(number)  # what was computed, to the last bit
    try:
        return exact(number)
    except InputError as error:
        raise MechanismError(f"in what it returns, {error}") from None


def _sample(amount: Amount) -> Amount:
    if amount is None:
        return None
    return fraction(sample_of(amount))


def _essence(decision: Decision) -> tuple[object, ...]:
    exits = [step.drop_outs for step in decision.trace or () if step.drop_outs]
    return decision.units, [_sample(payment) for payment in decision.payments], exits
