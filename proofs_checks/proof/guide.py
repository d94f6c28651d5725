"""Guessing at points that no path covers yet, which is far cheaper than asking Z3 for each.

A cloud of points is scattered around the samples of the latest paths, and a region is the set of
the cloud's points inside it. A guess only chooses where the mechanism runs next. That nothing was
left out is still Z3's word alone.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from operator import and_
from typing import Any

from proofs_checks.symbolic.linear import Condition, Inequality, Point, Region

FROM_PATHS = 100  # before which Z3 is quick
_FEWEST_SAMPLES = 8  # that are worth a new cloud
_POINTS_PER_SAMPLE, _FEWEST_POINTS = 100, 8000
_SPREADS = (0.03, 0.1, 0.3, 1.0)  # of the logarithm of an amount
_FARTHEST = 1 << 20
_PARTS = 1 << 12  # of 1, so that floats and decimals hold each guess exactly


class Guide:
    """For `names` that range over all positive reals. A set of points is the bits of a number."""

    def __init__(self, names: Sequence[str]) -> None:
        self._columns = {name: k for k, name in enumerate(names)}
        self._within: Region = ()
        self._covered: list[Region] = []
        self._samples: list[Point] = []
        self._cloud: Any = None
        self._meeting: dict[Condition, int] = {}
        self._open = 0
        self._lost = not names

    def confine(self, region: Region) -> None:
        self._within = region
        self._lost |= not self._can_read(region)

    def exclude(self, region: Region, sample: Point | None = None) -> None:
        self._lost = self._lost or not self._can_read(region)
        if self._lost:
            return
        self._covered.append(region)
        self._samples += [sample] if sample else []
        if self._open:
            self._open &= ~self._inside(region)

    def guess(self) -> Point | None:
        if self._lost or len(self._covered) < FROM_PATHS:
            return None
        if not self._open and len(self._samples) >= _FEWEST_SAMPLES:
            self._scatter()
        if not self._open:
            return None
        index = self._open.bit_length() - 1
        self._open ^= 1 << index
        return {x: Fraction(int(self._cloud[k, index]), _PARTS) for x, k in self._columns.items()}

    def _can_read(self, region: Region) -> bool:
        return all(
            isinstance(c, Inequality)
            and all(x in self._columns and abs(k) < 1 << 60 for x, k in c.terms)
            and max(abs(c.top), c.bottom) < 1 << 60
            for c in region
        )

    def _scatter(self) -> None:
        import numpy as np

        random = np.random.default_rng(len(self._covered))
        rows = [[min(s[x], _FARTHEST) for s in self._samples] for x in self._columns]
        samples = np.array(rows, dtype=float)
        size = max(_FEWEST_POINTS, _POINTS_PER_SAMPLE * len(self._samples))
        centres = samples[:, random.integers(len(self._samples), size=size)]
        factors = np.exp(random.normal(size=centres.shape) * random.choice(_SPREADS, size))
        self._cloud = np.floor(centres * factors * _PARTS) + 1
        self._samples, self._meeting = [], {}
        self._open = self._inside(self._within)
        for region in self._covered:
            self._open &= ~self._inside(region)

    def _inside(self, region: Region) -> int:
        everywhere: int = (1 << self._cloud.shape[1]) - 1
        return reduce(and_, map(self._meets, region), everywhere)

    def _meets(self, condition: Condition) -> int:
        import numpy as np

        if condition not in self._meeting:
            assert isinstance(condition, Inequality)
            terms, top, bottom, strict = condition
            lead = sum(float(k * bottom) * self._cloud[self._columns[x]] for x, k in terms)
            met = lead > float(top * _PARTS) if strict else lead >= float(top * _PARTS)
            self._meeting[condition] = int.from_bytes(np.packbits(met, bitorder="little"), "little")
        return self._meeting[condition]
