"""How far a run has got, and roughly how long the rest will take."""

import time
from collections.abc import Callable

from verified_clinch.auction.clock import Clock
from verified_clinch.auction.grid_clock import GridClock

_INTERVAL = 0.2
_SETTLED_STEPS = 500
# At about this length, the arithmetic of a step costs as much as all else in it.
_BREAK_EVEN_BITS = 10_000


class Pace:
    """Watches the clock, and reports (units sold, units in all, seconds left or None)."""

    def __init__(self, total: int, report: Callable[[int, int, float | None], None]) -> None:
        self._total, self._report = total, report
        self._last_time, self._last_sold = time.monotonic(), 0

    def __call__(self, clock: Clock | GridClock) -> None:
        now = time.monotonic()
        if now - self._last_time < _INTERVAL:
            return
        sold, left = sum(clock.units), None
        if sold > self._last_sold > 0 and len(clock.trace) > _SETTLED_STEPS:
            unsold = self._total - sold
            # Prices grow longer with every unit sold, and the cost of a unit grows with them.
            bits = clock.price_bits
            bits_to_come = bits * (1 + unsold / sold / 2)
            slowing = (_BREAK_EVEN_BITS + bits_to_come) / (_BREAK_EVEN_BITS + bits)
            left = unsold * (now - self._last_time) / (sold - self._last_sold) * slowing
        self._report(sold, self._total, left)
        self._last_time, self._last_sold = time.monotonic(), sold
