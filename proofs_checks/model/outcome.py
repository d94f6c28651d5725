"""What a mechanism decided."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from proofs_checks.model.errors import InputError, quoted
from proofs_checks.model.money import MAX_UNITS, MoneyLike, exact
from proofs_checks.model.quantities import positive
from proofs_checks.model.trace import Step


@dataclass(frozen=True, slots=True, init=False)
class Outcome:
    """Units and payments by buyer id; who is not listed got nothing and paid nothing.

    Any number of units is accepted here, since an impossible one is for the audit to report.
    `tick` is that of the grid on which the trace was run.
    """

    allocation: Mapping[str, int | Fraction]
    payments: Mapping[str, Fraction]
    trace: Sequence[Step] | None = field(repr=False)
    tick: Fraction | None = field(repr=False)

    def __init__(
        self,
        allocation: Mapping[str, MoneyLike],
        payments: Mapping[str, MoneyLike],
        trace: Sequence[Step] | None = None,
        tick: MoneyLike | None = None,
    ) -> None:
        units = {
            name: amount.numerator if amount.denominator == 1 else amount
            for name, amount in _exact_amounts(allocation, "allocation").items()
        }
        for name, amount in units.items():
            if not -MAX_UNITS <= amount <= MAX_UNITS:
                raise InputError(f"allocation of {quoted(name)} is beyond the limit of 10^30 units")
        object.__setattr__(self, "allocation", units)
        object.__setattr__(self, "payments", _exact_amounts(payments, "payments"))
        object.__setattr__(self, "trace", None if trace is None else tuple(trace))
        object.__setattr__(self, "tick", None if tick is None else positive(tick, "the tick"))


def _exact_amounts(amounts: Mapping[str, MoneyLike], what: str) -> dict[str, Fraction]:
    if not hasattr(amounts, "items"):
        raise InputError(f"{what} must map buyers' ids to numbers, but is {quoted(amounts)}")
    found = {}
    for name, amount in amounts.items():
        try:
            found[name] = exact(amount)
        except InputError as error:
            raise InputError(f"{what} of {quoted(name)}: {error}") from None
    return found
