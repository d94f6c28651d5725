"""The ways of rounding to a whole number."""

import decimal
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from proofs_checks.symbolic.symbols import half_even

_HALF = Fraction(1, 2)
_Rounding = Callable[[Any], Any]


def _mirrored(rounding: _Rounding) -> _Rounding:
    return lambda amount: rounding(amount) if amount >= 0 else -rounding(-amount)


towards_zero = _mirrored(math.floor)

ROUNDINGS: dict[str, _Rounding] = {
    decimal.ROUND_HALF_EVEN: half_even,
    decimal.ROUND_HALF_UP: _mirrored(lambda amount: math.floor(amount + _HALF)),
    decimal.ROUND_HALF_DOWN: _mirrored(lambda amount: math.ceil(amount - _HALF)),
    decimal.ROUND_DOWN: towards_zero,
    decimal.ROUND_UP: _mirrored(math.ceil),
    decimal.ROUND_FLOOR: math.floor,
    decimal.ROUND_CEILING: math.ceil,
}
