"""`math`, `decimal`, `fractions` and `statistics`."""

import math
import statistics
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from proofs_checks.harness.floats import meant
from proofs_checks.harness.posing import acts_as, is_amount, posing, value_of
from proofs_checks.harness.stage import Stage, Trait, on_stage
from proofs_checks.harness.stand_ins.for_builtins import converter

_as_float = converter(float)


def _fraction(numerator: Any = 0, denominator: Any = None) -> Any:
    if denominator is None:
        if type(numerator) is float and math.isfinite(numerator):
            return (
                posing(value_of(numerator), Fraction)
                if meant(numerator) != numerator
                else Fraction(numerator)
            )
        return converter(Fraction)(numerator)
    if not is_amount(numerator) and not is_amount(denominator):
        return Fraction(numerator, denominator)
    on_stage().traits.add(Trait.TYPED)
    if not {acts_as(numerator), acts_as(denominator)} <= {int, Fraction}:
        raise TypeError("both arguments should be Rational instances")
    return converter(Fraction)(numerator) / denominator


def _decimal(value: Any = "0", context: Any = None) -> Any:
    if is_amount(value):
        on_stage().traits.add(Trait.TYPED)
        if acts_as(value) is Fraction:
            raise TypeError("conversion from Fraction to Decimal is not supported")
    return converter(Decimal)(value)


def as_if_finite(real: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda number: real(0 if is_amount(number) else number)


def is_close(a: Any, b: Any, *, rel_tol: Any = 1e-9, abs_tol: Any = 0.0) -> bool:
    a, b = _as_float(a), _as_float(b)
    if not all(is_amount(x) or math.isfinite(x) for x in (a, b)):
        return bool(a == b)
    gap = abs(a - b)
    return bool(gap <= abs_tol or gap <= rel_tol * abs(a) or gap <= rel_tol * abs(b))


def _mean(things: Iterable[Any]) -> Any:
    numbers = list(things)
    return sum(numbers) / len(numbers) if any(map(is_amount, numbers)) else statistics.mean(numbers)


_STAND_INS: dict[object, Callable[..., Any]] = {
    Fraction: _fraction,
    Decimal: _decimal,
    math.isinf: as_if_finite(math.isinf),
    math.isnan: as_if_finite(math.isnan),
    math.isfinite: as_if_finite(math.isfinite),
    math.isclose: is_close,
    math.fabs: lambda number: abs(_as_float(number)),
    math.fsum: lambda numbers: sum(map(_as_float, numbers), 0.0),
    statistics.mean: _mean,
    statistics.fmean: lambda numbers: _mean(map(_as_float, numbers)),
}


def stand_in(function: Any, stage: Stage) -> Any:
    return _STAND_INS.get(function) if stage.symbolic else None
