"""Exact rationals that put off reducing, for the clock's prices.

Each price divides an earlier sum of prices by a demand, so denominators grow to many thousands of
bits while nearly dividing one another. Their least common multiple is then cheap, and the full
reduction that an ordinary rational makes after every sum would be most of a run's time.
"""

import math
from fractions import Fraction
from functools import lru_cache

from gmpy2 import divexact, gcd, mpq

from proofs_checks.model.money import Exact, fraction

_SHORT = 2**64  # below this, Python's integers are quicker and smaller than GMP's


class Unreduced:
    __slots__ = ("bottom", "top")

    def __init__(self, top: int, bottom: int) -> None:
        self.top, self.bottom = top, bottom

    @staticmethod
    def of(number: Exact) -> "Unreduced":
        top, bottom = number.numerator, number.denominator
        return _shared(int(top), int(bottom)) if top + bottom < _SHORT else Unreduced(top, bottom)

    def __add__(self, other: "Unreduced") -> "Unreduced":
        if not self.top:
            return other
        if self.bottom < _SHORT and other.bottom < _SHORT:
            common = math.lcm(self.bottom, other.bottom)
            top = self.top * (common // self.bottom) + other.top * (common // other.bottom)
            return Unreduced(top, common)
        shared = gcd(self.bottom, other.bottom)
        mine, theirs = divexact(self.bottom, shared), divexact(other.bottom, shared)
        return Unreduced(self.top * theirs + other.top * mine, self.bottom * theirs)

    def __sub__(self, other: "Unreduced") -> "Unreduced":
        return self + Unreduced(-other.top, other.bottom)

    def __mul__(self, units: int) -> "Unreduced":
        return self if units == 1 else Unreduced(self.top * units, self.bottom)

    def __truediv__(self, units: int) -> "Unreduced":
        if self.bottom < _SHORT:
            shared = math.gcd(self.top, units)
            return Unreduced(self.top // shared, self.bottom * (units // shared))
        shared = gcd(self.top, units)
        if shared == 1:
            return Unreduced(self.top, self.bottom * units)
        return Unreduced(divexact(self.top, shared), self.bottom * (units // shared))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Unreduced):
            return NotImplemented
        if self.bottom == other.bottom:
            return bool(self.top == other.top)
        return bool(self.top * other.bottom == other.top * self.bottom)

    def __lt__(self, other: "Unreduced") -> bool:
        return bool(self.top * other.bottom < other.top * self.bottom)

    def short(self) -> int:
        """The number rounded down to 64 binary places. If two differ, so do the numbers."""
        return int((self.top << 64) // self.bottom)

    def reduced(self) -> Fraction:
        number: Fraction = mpq(self.top, self.bottom)
        return number

    def fraction(self) -> Fraction:
        return fraction(self.reduced())


# Many buyers name the same amounts. One object for each saves room, and a tie is seen at a glance.
_shared = lru_cache(maxsize=1 << 15)(Unreduced)
