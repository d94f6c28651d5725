"""Reading what a user's function returns."""

import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_checks.harness.floats import NOISE, kind_of, reading
from proofs_checks.harness.mechanism import Amounts, MechanismError, samples
from proofs_checks.harness.posing import is_amount, value_of
from proofs_checks.harness.stage import give_up
from proofs_checks.model.errors import InputError
from proofs_checks.model.money import Amount, Exact, exact, fraction
from proofs_checks.model.quantities import plainest
from proofs_checks.model.supply_view import Decision
from proofs_checks.symbolic.symbols import is_constant, sample_of, settled

_BINARY_DUST = 2**40  # a denominator that only a float's conversion leaves


class Result(NamedTuple):
    decision: Decision
    inexact: bool = False  # some of it came as a float or a decimal


def award(returned: Any, size: int) -> Result:
    shape = f"it must return (units, payments), two lists of {size} numbers"
    try:
        units, payments = (
            [part[i] for i in range(len(part))] if isinstance(part, Mapping) else list(part)
            for part in returned
        )
    except (TypeError, ValueError, KeyError):
        raise MechanismError(shape) from None
    if not len(units) == len(payments) == size:
        raise MechanismError(shape)
    decision = Decision([plainest(_units(n)) for n in units], [*map(_payment, payments)])
    return Result(decision, any(map(_is_inexact, payments)))


def _units(units: Any) -> Exact:
    if not is_amount(units):
        return _number(units)
    value = value_of(units)
    if not is_constant(value) and (sample_of(value) % 1 or units != int(units)):
        give_up("units that vary with an amount are returned")
    return fraction(sample_of(value))


def _payment(payment: Any) -> Amount:
    return settled(value_of(payment)) if is_amount(payment) else _number(payment)


def _number(number: Any) -> Exact:
    if getattr(number, "shape", None) == () and hasattr(number, "item"):
        number = number.item()
    try:
        kind = kind_of(number)
        value = reading(number, kind) if kind else exact(number)
        return exact(value) if isinstance(value, float) else value
    except InputError as error:
        raise MechanismError(f"in what it returns, {error}") from None


def _is_inexact(payment: Any) -> bool:
    kind = None if is_amount(payment) else kind_of(payment)
    return kind in (float, Decimal) or (kind is Fraction and not payment.denominator % _BINARY_DUST)


def noise_in(decision: Decision, bids: Amounts) -> Fraction:
    """How far rounding may be taken to move a payment or a utility."""
    at_stake = max(abs(amount) for amount in samples([*bids, *decision.payments]))
    noise: Fraction = NOISE * at_stake * max(1, math.ceil(sum(max(n, -n) for n in decision.units)))
    return noise


def agree(first: Decision, second: Decision, noise: Exact) -> bool:
    pairs = zip(samples(first.payments), samples(second.payments), strict=True)
    return list(first.units) == list(second.units) and all(abs(a - b) <= noise for a, b in pairs)
