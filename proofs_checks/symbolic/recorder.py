"""What one run on symbols compared, or why it could not be followed."""

import inspect
import traceback
from collections.abc import Sequence
from types import FrameType
from typing import Any, NamedTuple, NoReturn

from gmpy2 import mpq

from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.symbolic.linear import Inequality


class OutOfReach(BaseException):
    """The code did something that linear arithmetic cannot follow."""


class Obstacle(NamedTuple):
    what: str
    stack: list[tuple[FrameType, int]]


class Recorder:
    """The comparisons of one run. The supply's size bounds the quotients and loops followed."""

    def __init__(self, point: Sequence[Any], supply: Polymatroid) -> None:
        self.point = [mpq(sample) for sample in point]
        self.conditions: dict[Inequality, None] = {}
        self.most_units = supply.size * (supply.total + 1) + 8
        self.most_conditions = 10 * supply.size * self.most_units
        self.endless = False
        self.obstacle: Obstacle | None = None  # outlives the exception, which code might swallow
        self.testing_finiteness = False
        self.zeros = (mpq(0),) * len(point)

    def record(self, condition: Inequality) -> None:
        self.conditions[condition] = None
        if len(self.conditions) > self.most_conditions:
            self.endless = True
            self.give_up("a loop runs for longer the larger the amounts are")

    def give_up(self, what: str) -> NoReturn:
        self.obstacle = self.obstacle or Obstacle(
            what, list(traceback.walk_stack(inspect.currentframe()))
        )
        raise OutOfReach(self.obstacle.what)
