"""The record of a run of the price clock."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from proofs_checks.model.money import Amount, Exact
from proofs_checks.model.quantities import plainest

Event: TypeAlias = Literal["start", "skip", "value", "budget", "round"]


@dataclass(frozen=True, slots=True, init=False, repr=False, eq=False)
class Step:
    """One demand update, with the clinches and drop-outs that follow from it.

    `event` is `start` (the free clinch at price 0), `value` (the price reaches the bid of `buyer`,
    who leaves), `budget` (`buyer` lowers her demand by one, to `demand`) or `skip` (every update
    due below `price` happens, and none lets anyone clinch).

    On a grid, the start is followed by a `round` for each price at which anyone clinches or drops
    out. It has all that buyers did while their own price was `price`.
    """

    event: Event
    buyer: str | None
    demand: Exact | None
    clinches: Mapping[str, Exact]
    drop_outs: Sequence[str]
    _price: Amount | Callable[[], Amount]

    def __init__(
        self,
        event: Event,
        price: Amount | Callable[[], Amount],
        buyer: str | None = None,
        demand: Exact | None = None,
        clinches: Mapping[str, Exact] | None = None,
        drop_outs: Sequence[str] = (),
    ) -> None:
        put = object.__setattr__
        put(self, "event", event)
        put(self, "_price", price)
        put(self, "buyer", buyer)
        put(self, "demand", demand)
        put(self, "clinches", clinches or {})
        put(self, "drop_outs", tuple(drop_outs))

    @property
    def price(self) -> Amount:
        """A `Fraction`, reduced on demand: on long runs that costs more than the auction."""
        return self._price() if callable(self._price) else self._price

    def _fields(self) -> tuple[object, ...]:
        return (self.event, self.price, self.buyer, self.demand, self.clinches, self.drop_outs)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Step) and self._fields() == other._fields()

    def __repr__(self) -> str:
        return f"Step{self._fields()!r}"


def rescaled(trace: Sequence[Step], factor: Exact) -> Sequence[Step]:
    """The same steps with each quantity times `factor`. Prices stay per whole unit."""
    if factor == 1:
        return trace
    return [
        Step(
            step.event,
            step._price,
            step.buyer,
            step.demand and plainest(step.demand * factor),
            {name: plainest(amount * factor) for name, amount in step.clinches.items()},
            step.drop_outs,
        )
        for step in trace
    ]
