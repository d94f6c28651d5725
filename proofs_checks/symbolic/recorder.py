"""What one run on symbols compared, or why it could not be followed."""

import inspect
import traceback
from collections.abc import Callable
from fractions import Fraction
from types import FrameType
from typing import NamedTuple, NoReturn

from gmpy2 import mpq

from proofs_checks.symbolic.linear import Condition, Point, Region

DRAW, TIE = "draw", "tie"  # how the unknowns from 0 to 1 are named that code asks for as it runs
ENDLESS = "a loop runs for longer the larger the amounts are"


class OutOfReach(BaseException):
    """The code did something that cannot be followed."""


class Obstacle(NamedTuple):
    what: str
    flag: str | None  # the option that may get past it
    stack: list[tuple[FrameType, int]]


class Bounds(NamedTuple):
    """How far a run is followed."""

    whole: int = 1000  # the largest whole number that is tried one by one
    comparisons: int = 20_000


class Recorder:
    """The comparisons of one run, which are answered at a sample point."""

    def __init__(self, point: Point, bounds: Bounds) -> None:
        self.point = {name: mpq(sample) for name, sample in point.items()}
        self.bounds = bounds
        self.comparisons = 0
        self.obstacle: Obstacle | None = None  # outlives the exception, which code might swallow
        self.rounded = False  # a float or a decimal could not have held some amount exactly
        self.margins: dict[str, None] = {}  # what would keep rounding from tipping a comparison
        self._tightest: dict[object, Condition] = {}

    @property
    def region(self) -> Region:
        return tuple(self._tightest.values())

    @property
    def endless(self) -> bool:
        return bool(self.obstacle and self.obstacle.what == ENDLESS)

    def hidden(self, name: str) -> Fraction:
        """The sample of a draw or of a tie's order, which the point need not have foreseen."""
        spread = sum(map(ord, name)) * 37 % 97
        sample: Fraction = self.point.setdefault(name, mpq(2 * spread + 1, 194))
        return sample

    def record(self, condition: Condition) -> None:
        if isinstance(condition, str):
            self._tightest[condition] = condition
        else:
            terms, top, bottom, strict = condition
            old = self._tightest.get(terms)
            if not isinstance(old, tuple) or (top * old.bottom, strict) > (
                old.top * bottom,
                old.strict,
            ):
                self._tightest[terms] = condition
        self.comparisons += 1
        if self.comparisons > self.bounds.comparisons:
            self.give_up(ENDLESS, "--max-value")

    def give_up(self, what: str, flag: str | None = None) -> NoReturn:
        stack = list(traceback.walk_stack(inspect.currentframe()))
        self.obstacle = self.obstacle or Obstacle(what, flag, stack)
        raise OutOfReach(self.obstacle.what)

    def rewinder(self) -> Callable[[], None]:
        """What takes the record back to where it is now, for a run that is made again."""
        tightest, comparisons = dict(self._tightest), self.comparisons

        def rewind() -> None:
            self._tightest, self.comparisons = dict(tightest), comparisons
            self.obstacle, self.margins = None, {}

        return rewind
