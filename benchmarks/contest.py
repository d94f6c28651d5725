"""The mechanisms that are put to us and to our peers, with the form that suits each peer."""

import random
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tests import faults

Mechanism = Callable[..., Any]


class Entry(NamedTuple):
    function: Mechanism
    truthful: bool
    buyers: int = 3
    units: int = 1
    # For the peers, the same in plain Python: a function for each of the equally likely draws.
    plain: tuple[Mechanism, ...] = ()

    @property
    def draws(self) -> tuple[Mechanism, ...]:
        return self.plain or (self.function,)


def clinching_clock(bids: list[Any], budgets: Any, supply: Any) -> Any:
    return faults.clock(bids, [Fraction(4), Fraction(6)], supply)


def scored(bids: list[Any], budgets: Any, supply: Any, rescales: bool = True) -> Any:
    """The best score wins, and pays the bid that would have matched the next."""
    quality = [1.0, 0.5, 0.25]
    scores = [bid * weight for bid, weight in zip(bids, quality, strict=True)]
    first, second = faults.ranking(scores)[:2]
    return faults.one_winner(first, scores[second] / (quality[first] if rescales else 1.0), 3)


def by_numpy(bids: list[Any], budgets: Any, supply: Any, place: int = 1) -> Any:
    offers = np.array(bids, dtype=float)
    return faults.one_winner(int(np.argmax(offers)), np.sort(offers)[::-1][place], 3)


def by_sorting(bids: list[Any], budgets: Any, supply: Any, place: int) -> Any:
    order = faults.ranking(bids)
    return faults.one_winner(order[0], bids[order[place]], 3)


def tie_by_lot(
    bids: list[Any], budgets: Any, supply: Any, fair: bool = True, lot: int | None = None
) -> Any:
    """Unless it is `fair`, those who tie pay the next bid down."""
    best = max(bids)
    tied = [i for i, bid in enumerate(bids) if bid == best]
    winner = random.choice(tied) if lot is None else tied[lot % len(tied)]
    rivals = [bid for i, bid in enumerate(bids) if i != winner and (fair or i not in tied)]
    return faults.one_winner(winner, max(rivals, default=0), 3)


def _with_numpy(place: int) -> Entry:
    plain = (partial(by_sorting, place=place),)
    return Entry(partial(by_numpy, place=place), place == 1, plain=plain)


def _with_lots(fair: bool) -> Entry:
    plain = tuple(partial(tie_by_lot, fair=fair, lot=lot) for lot in range(6))
    return Entry(partial(tie_by_lot, fair=fair), fair, plain=plain)


ENTRIES = {
    "second price": Entry(faults.second_price, True),
    "first rejected bid": Entry(faults.first_rejected_price, True, units=2),
    "VCG on two slots": Entry(faults.vcg_slots, True, units=5),
    "a clinching clock, budgets 4 and 6": Entry(clinching_clock, True, buyers=2, units=2),
    "floats: scores by quality": Entry(scored, True),
    "NumPy: second price": _with_numpy(1),
    "a random tie": _with_lots(True),
    "a tie is undercharged": Entry(faults.undercharged_tie, False),
    "last accepted bid": Entry(faults.last_accepted_price, False, units=2),
    "next bid down on two slots": Entry(faults.next_bid_slots, False, units=5),
    "one bid wins for free": Entry(faults.back_door, False),
    "the price is rounded down": Entry(faults.floored, False),
    "floats: the score is charged": Entry(partial(scored, rescales=False), False),
    "NumPy: third price": _with_numpy(2),
    "a random tie is undercharged": _with_lots(False),
}
