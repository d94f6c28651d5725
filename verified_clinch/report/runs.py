"""What to show of a run."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple, Protocol

from proofs_checks.model.market import Market
from proofs_checks.model.money import Exact, shown
from proofs_checks.model.quantities import exact_text
from proofs_checks.model.supply import Parcel
from proofs_checks.model.trace import Step
from verified_clinch.auction.invoices import Invoices, invoice_texts
from verified_clinch.report.summary import MOST_ROWS, Summary, left_out
from verified_clinch.report.words import delivery_in_words, headline, invoice_terms, money, story

if TYPE_CHECKING:
    from verified_clinch.mechanisms.formulas import Formulas

_MOST_STEPS = 300


class RunFacts(Protocol):
    """What is read of a run."""

    @property
    def market(self) -> Market: ...
    @property
    def allocation(self) -> Mapping[str, Exact]: ...
    @property
    def free_units(self) -> Mapping[str, Exact]: ...
    @property
    def unsold(self) -> Exact: ...
    @property
    def tick(self) -> Fraction | None: ...
    @property
    def payments(self) -> Mapping[str, Fraction]: ...
    @property
    def utilities(self) -> Mapping[str, Fraction]: ...
    @property
    def delivery(self) -> Mapping[str, Sequence[Parcel]]: ...
    @property
    def trace(self) -> Sequence[Step]: ...
    @property
    def revenue(self) -> Fraction: ...
    @property
    def social_welfare(self) -> Fraction: ...
    @property
    def liquid_welfare(self) -> Fraction: ...
    @property
    def optimal_liquid_welfare(self) -> Fraction: ...
    @property
    def notes(self) -> Sequence[str]: ...


class Extras(NamedTuple):
    """What is shown only on request."""

    trace: bool = False
    invoices: Invoices | None = None
    formulas: "Formulas | None" = None


def run_summary(run: RunFacts, extras: Extras) -> Summary:
    buyers = run.market.buyers[:MOST_ROWS]
    allocation = run.allocation
    table = {
        "buyer": [b.id for b in buyers],
        "value": [shown(b.value) for b in buyers],
        "bid": [shown(b.bid) for b in buyers],
        "budget": [money(b.budget) for b in buyers],
        "units": [exact_text(allocation[b.id]) for b in buyers],
        "pays": [shown(run.payments[b.id]) for b in buyers],
        "utility": [shown(run.utilities[b.id]) for b in buyers],
        "delivery": [delivery_in_words(run.delivery[b.id]) for b in buyers],
    }
    if all(b.bid == b.value for b in buyers):
        del table["bid"]
    if not any(table["delivery"]):
        del table["delivery"]
    figures = [
        f"Revenue {shown(run.revenue)}, social welfare {shown(run.social_welfare)}, liquid welfare "
        f"{shown(run.liquid_welfare)} of an optimal {shown(run.optimal_liquid_welfare)}."
    ]
    lines = [*left_out(len(run.market.buyers), MOST_ROWS, "buyers"), *figures, *run.notes]
    return Summary(
        f"Clinching auction: {headline(run.market)}", table, lines, _appendix(run, extras)
    )


def _appendix(run: RunFacts, extras: Extras) -> dict[str, Iterable[str]]:
    sections: dict[str, Iterable[str]] = {}
    if extras.trace:
        sections["The clock"] = story(run.trace)
    if invoices := extras.invoices:
        rows = [f"{name}: {text}" for name, text in invoice_texts(invoices).items()]
        rest = ["..."] * (len(rows) > MOST_ROWS)
        sections["Invoices"] = [*rows[:MOST_ROWS], *rest, invoice_terms(invoices)]
    if formulas := extras.formulas:
        sections["Payments, with v for a bid and B for a budget"] = (
            f"{name} pays {formula}" for name, formula in formulas.payments.items()
        )
        region = [*map(str, formulas.region)]
        sections["These hold wherever"] = region or ["the amounts are positive"]
    return sections


def with_invoices(summary: Summary, invoices: Invoices | None) -> Summary:
    """On a page, the invoices are a column of the buyers' table."""
    if invoices:
        texts = invoice_texts(invoices)
        summary.table["invoice"] = [texts[name] for name in summary.table["buyer"]]
        summary.lines.append(invoice_terms(invoices))
    return summary


def first_steps(trace: Sequence[Step]) -> list[str]:
    rest = ["The rest is left out; --trace tells it all."] * (len(trace) > _MOST_STEPS)
    return [*islice(story(trace), _MOST_STEPS), *rest]
