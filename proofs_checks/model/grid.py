"""A grid of prices: the multiples of a tick."""

from collections.abc import Mapping
from fractions import Fraction

from proofs_checks.model.errors import InputError, quoted
from proofs_checks.model.market import Market
from proofs_checks.model.money import Exact, MoneyLike
from proofs_checks.model.quantities import exact_text, positive
from proofs_checks.model.supply import reserves_of


def tick_of(tick: MoneyLike, market: Market) -> Fraction:
    """`tick` as a number, if the market can be sold on its grid."""
    size, reserves = positive(tick, "the tick"), reserves_of(market.supply)
    by_good = reserves.items() if isinstance(reserves, Mapping) else [(None, reserves)]
    for good, reserve in by_good:
        if reserve % size:
            whose = "the reserve" if good is None else f"the reserve of {quoted(good)}"
            raise InputError(
                f"{whose} is {exact_text(reserve)}, which is off the grid: "
                f"it must be a multiple of the tick {exact_text(size)}"
            )
    return size


def rounded_down(amount: Exact, tick: Exact) -> Exact:
    return amount // tick * tick
