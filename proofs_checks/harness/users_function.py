"""Someone's Python function as a mechanism."""

import math
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from fractions import Fraction
from typing import Any

from proofs_checks.harness.mechanism import (
    Attempt,
    Mechanism,
    MechanismError,
    essence,
    samples,
    unbounded,
)
from proofs_checks.harness.state import picture
from proofs_checks.harness.user_code import first_place, place, raised_at
from proofs_checks.harness.watch import Watch
from proofs_checks.model.errors import InputError
from proofs_checks.model.money import Amount, exact
from proofs_checks.model.supply_view import Decision, SupplyView
from proofs_checks.symbolic.recorder import Recorder
from proofs_checks.symbolic.symbols import Quotient, Ratio, Symbol, recorder_of


class UsersFunction(Mechanism):
    """It is watched, since it may be anything but a function of its arguments."""

    def attempt(
        self,
        recorder: Recorder,
        bids: Sequence[Amount],
        budgets: Sequence[Amount | None],
        supply: SupplyView,
    ) -> Attempt:
        numbers = samples(bids), samples(budgets)
        before = picture(self.function)
        # A cache that fills on first use makes the first pair of runs differ, but not the second.
        for _ in range(2):
            watches = Watch(recorder), Watch()
            concrete = self._try(*numbers, supply, watches[1])
            changed = picture(self.function) != before
            symbolic = self._try(bids, budgets, supply, watches[0])
            if impurity := watches[0].impurity or watches[1].impurity:
                return Attempt(None, impurity)
            if changed or picture(self.function) != before:
                return Attempt(None, f"{self._definition()}: it keeps state between calls")
            if recorder.obstacle:
                return Attempt(
                    None, f"{first_place(recorder.obstacle.stack)}: {recorder.obstacle.what}"
                )
            if isinstance(concrete, MechanismError):
                return Attempt(None, str(concrete), crashed=True)
            if isinstance(symbolic, MechanismError):
                return Attempt(None, f"{symbolic}, on symbols but not on numbers")
            parting = watches[0].parting(watches[1])
            if not parting and essence(symbolic) == essence(concrete):
                return Attempt(symbolic)
        where = parting or self._definition()
        return Attempt(None, f"{where}: it does something else on symbols than on numbers")

    def _definition(self) -> str:
        code = getattr(self.function, "__code__", None)
        return place(code.co_filename, code.co_firstlineno) if code else "the mechanism"

    def _try(self, *arguments: Any) -> Decision | MechanismError:
        try:
            return self.decide(*arguments)
        except MechanismError as error:
            return error

    def decide(
        self,
        bids: Sequence[Amount],
        budgets: Sequence[Amount | None],
        supply: SupplyView,
        watch: Watch | None = None,
    ) -> Decision:
        given = unbounded(budgets)

        def _enter_mechanism() -> Any:
            result = self.function(list(bids), given, supply)
            return _decision(result, len(bids))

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
