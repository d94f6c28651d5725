"""How many steps an exact run has before it, by a quick run ahead on a coarse grid."""

from collections.abc import Sequence
from fractions import Fraction

from proofs_checks.model.polymatroid import Polymatroid
from verified_clinch.auction.grid_clock import GridClock

_TICKS_TO_THE_PRICE = 64
_MOST_ROUNDS = 256
_MOST_TURNS = 500_000


def steps_ahead(
    bids: Sequence[Fraction],
    budgets: Sequence[Fraction | None],
    supply: Polymatroid,
    price: Fraction,
) -> int:
    """A low estimate of the exact clock's steps with a clinch. `price` tells their magnitude.

    A budget lowers a demand by one unit in a step, and then nobody clinches more than one.
    """
    magnitude = Fraction(2) ** (price.numerator.bit_length() - price.denominator.bit_length())
    clock = GridClock([""] * len(bids), bids, budgets, supply, magnitude / _TICKS_TO_THE_PRICE)
    clock.skip()
    steps, holding = 0, clock.holdings.of
    for _ in range(min(_MOST_ROUNDS, _MOST_TURNS // len(bids))):
        clock.leave({})
        before = {i: holding(i) for i in clock.active}
        clock.rise({})
        steps += max((holding(i) - units for i, units in before.items()), default=0)
    return steps
