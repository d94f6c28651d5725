"""Refusing, early, a run whose trace cannot fit into memory, or that would go on for hours.

The units alone do not tell: a billion of them go in one step if no budget binds. So the run
starts, and the rest of it is forecast from its last stretch. Floats do, as no money depends on it.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from proofs_checks.model.errors import InputError
from proofs_checks.model.trace import Step

_STEP_BYTES = 400
_CLINCH_BYTES = 40
_FIRST_LOOK_BYTES = 500_000
_FEWEST_SCOUTED = 1_000_000  # steps; a shorter run is not judged from afar
# Steps times the bits of a payment. This is hours, for payments too long for a file to hold.
_MOST_WORK = 5e12
# So many forecasts in a row must pass a limit, and by this factor.
_LOOKS, _DOUBT = 3, 2


class RunTooLargeError(InputError):
    pass


class Outlook(NamedTuple):
    """Where a clock stands."""

    price_bits: int
    payment_bits: int
    demand: dict[str, int]  # of the active buyers
    doomed: int  # the demand that must go before the price reaches the next bid


@cache
def memory_bytes() -> int:
    """The most that this process could ever hold."""
    import psutil

    limits = [psutil.virtual_memory().total + psutil.swap_memory().total]
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return int(min(limit for limit in limits if limit > 0))


class SizeGuard:
    """Is shown each step of a trace. `quiet_steps` says whether steps without a clinch stay.

    `scout` tells the steps of the whole run, at the least, and is asked once.
    """

    def __init__(
        self,
        outlook: Callable[[], Outlook],
        quiet_steps: bool,
        advice: str,
        scout: Callable[[], int] = lambda: 0,
    ) -> None:
        self._scout = cache(scout)
        self._outlook, self._quiet_steps, self._advice = outlook, quiet_steps, advice
        self._last: Outlook | None = None
        self._forecasts: list[tuple[float, float]] = []
        self._seen = self._plain_bytes = self._price_bytes = 0
        self._next_look = _FIRST_LOOK_BYTES

    def __call__(self, trace: Sequence[Step]) -> None:
        self._plain_bytes += _STEP_BYTES + _CLINCH_BYTES * len(trace[-1].clinches)
        if self._plain_bytes < self._next_look:
            return
        self._next_look = self._plain_bytes * 5 // 4
        now, stretch = self._outlook(), trace[self._seen :]
        self._price_bytes += len(stretch) * now.price_bits // 4
        self._forecasts.append(self._forecast(self._last, now, stretch) if self._last else (0, 0))
        self._last, self._seen = now, len(trace)
        more, work = (min(part) / _DOUBT for part in zip(*self._forecasts[-_LOOKS:], strict=True))
        if self._plain_bytes + self._price_bytes + more > memory_bytes():
            memory = f"{memory_bytes() / 1e9:,.1f} GB"
            raise RunTooLargeError(f"this run needs over {memory} of memory: {self._advice}")
        if work > _MOST_WORK:
            raise RunTooLargeError(f"this run would take hours at the least: {self._advice}")

    def _forecast(
        self, last: Outlook, now: Outlook, stretch: Sequence[Step]
    ) -> tuple[float, float]:
        """The bytes and the work of the steps up to the next bid, or of those that were scouted."""
        kept = [step for step in stretch if step.clinches or self._quiet_steps]
        fall = sum(last.demand.values()) - sum(now.demand.values())
        if not kept or not fall:
            return 0, 0
        repeats = now.doomed / fall
        if not self._quiet_steps:  # those who clinch may be done long before the others
            names = {name for step in kept for name in step.clinches}
            clinched = sum(int(sum(step.clinches.values())) for step in kept)
            repeats = min(repeats, sum(now.demand.get(name, 0) for name in names) / clinched)

        if (scouted := self._scout() - self._seen) > _FEWEST_SCOUTED:
            repeats = max(repeats, scouted / len(kept))

        def mean(before: int, bits: int) -> float:
            return bits + max(bits - before, 0) * repeats / 2

        steps, clinches = repeats * len(kept), repeats * sum(len(step.clinches) for step in kept)
        step_bytes = _STEP_BYTES + mean(last.price_bits, now.price_bits) / 4
        # Early growth can mislead: the least common multiple of 1 to n has only 1.44 n bits.
        longest = now.payment_bits + max(now.demand.values(), default=0)
        work = clinches * min(mean(last.payment_bits, now.payment_bits), longest)
        return steps * step_bytes + clinches * _CLINCH_BYTES, work
