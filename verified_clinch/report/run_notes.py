"""Where a run goes beyond the paper, or rests on an assumption."""

from collections.abc import Iterator, Sequence

from proofs_checks.model.grid import rounded_down
from proofs_checks.model.kinds.function import FULLY_CHECKED_BUYERS, Function
from proofs_checks.model.quantities import exact_text, units_text
from verified_clinch.report.runs import RunFacts

_MOST_NAMED = 10


def run_notes(run: RunFacts) -> Iterator[str]:
    buyers = run.market.buyers
    if free := [f"{name} ({units_text(n).split()[0]})" for name, n in run.free_units.items()]:
        units = units_text(sum(run.free_units.values()))
        yield f"{units} had no competition and went for free, to {_some(free)}."
    if run.unsold:
        yield f"The seller keeps {units_text(run.unsold)}, which nobody would buy for the reserve."
        yield "Welfare counts what is kept at its reserve, and revenue does not."
    if tick := run.tick:
        yield f"Prices are multiples of {exact_text(tick)}."
        if off := [buyer for buyer in buyers if buyer.bid % tick]:
            first = [f"{b.id} ({exact_text(rounded_down(b.bid, tick))})" for b in off[:_MOST_NAMED]]
            yield (
                f"Bids were rounded down to the grid, for {_some(first, len(off))}. The checks "
                "use the rounded bids. Such a buyer may gain by a lie, but less than a tick a unit."
            )
    if any(buyer.bid != buyer.value for buyer in buyers):
        yield "Some bids differ from values: the checks use bids, and utility uses values."
    if any(not buyer.bid or buyer.budget == 0 for buyer in buyers):
        yield "A buyer with a bid or a budget of 0 leaves at price 0, and pays nothing."
    if isinstance(run.market.supply, Function) and len(buyers) > FULLY_CHECKED_BUYERS:
        yield "The checks assume a polymatroid; the function was only spot-checked."


def _some(names: Sequence[str], number: int | None = None) -> str:
    more = (number or len(names)) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)
