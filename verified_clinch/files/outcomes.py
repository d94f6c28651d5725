"""Outcome files: JSON, with or without a trace, or a table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from msgspec import field

from proofs_checks.model.errors import InputError, located, quoted
from proofs_checks.model.money import exact, money_text, non_negative
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.quantities import any_quantity, plainest, written
from proofs_checks.model.storage import write_whole
from proofs_checks.model.trace import Step
from verified_clinch.files.columns import OUTCOME, Columns, naming
from verified_clinch.files.json_text import chunks, conformed, parsed
from verified_clinch.files.supplies import Strict
from verified_clinch.files.tables import Row, Source, Style, json_or_table
from verified_clinch.files.text import FilePath
from verified_clinch.files.written import Cell, save_table

OUTPUT_SUFFIXES = (".json", ".csv", ".tsv", ".xlsx")


class _Step(Strict):
    event: Literal["start", "skip", "value", "budget", "round"]
    price: str
    buyer: str | None = None
    demand: str | None = None
    clinches: dict[str, str] = field(default_factory=dict)
    drop_outs: list[str] = field(default_factory=list)


class _Outcome(Strict):
    allocation: dict[str, Any]
    payments: dict[str, Any]
    format: str = "1"
    trace: list[_Step] | None = None
    tick: str | None = None
    # The rest of what a run prints. An audit works all of it out again.
    unsold: Any = None
    utilities: Any = None
    free_units: Any = None
    delivery: Any = None
    figures: Any = None
    invoices: Any = None
    formulas: Any = None
    notes: Any = None
    checks: Any = None


def outcome_from(document: Any) -> Outcome:
    entry = conformed(document, _Outcome)
    steps = None if entry.trace is None else [_step(s, k) for k, s in enumerate(entry.trace, 1)]
    return Outcome(entry.allocation, entry.payments, steps, entry.tick)


def _step(entry: _Step, number: int) -> Step:
    with located(f"trace, step {number}"):
        if (entry.event in ("value", "budget")) != (None not in (entry.buyer, entry.demand)):
            raise InputError("'buyer' and 'demand' go with the events 'value' and 'budget'")
        return Step(
            entry.event,
            non_negative(entry.price, "price"),
            entry.buyer,
            None if entry.demand is None else any_quantity(entry.demand, "demand"),
            {name: any_quantity(units, "a clinch") for name, units in entry.clinches.items()},
            entry.drop_outs,
        )


def step_document(step: Step) -> dict[str, Any]:
    document: dict[str, Any] = {"event": step.event, "price": step.price}
    if step.buyer is not None and step.demand is not None:
        document |= {"buyer": step.buyer, "demand": written(step.demand)}
    clinches = {name: written(units) for name, units in step.clinches.items()}
    extras = {"clinches": clinches, "drop_outs": step.drop_outs}
    return document | {key: value for key, value in extras.items() if value}


def load_outcome(
    path: Source,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    columns: Columns = None,
) -> Outcome:
    """Read an outcome from JSON, or from a table with the columns id, units and payment."""
    with naming(columns) as names:
        style = Style(encoding, decimal, sheet, names)
        with json_or_table(path, OUTCOME, ("units", "payment"), style) as content:
            if isinstance(content, str):
                return outcome_from(parsed(content))
            return _from_rows(content.whole())


def _from_rows(rows: list[Row]) -> Outcome:
    allocation, payments = {}, {}
    for row in rows:
        with located(row.place):
            if (name := row.name("id")) in allocation:
                raise InputError(f"duplicate id {quoted(name)}")
            allocation[name], payments[name] = row.number("units"), row.number("payment")
    return Outcome(allocation, payments)


def save_outcome(document: Mapping[str, Any], path: FilePath) -> None:
    """Write a run's document in the format that the file's name asks for."""
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        write_whole(path, "".join(chunks(document)))
        return
    invoices = document.get("invoices", {}).get("amounts")
    rows: list[list[Cell]] = [["id", "units", "payment", *(["invoice"] if invoices else [])]]
    for name, units in document["allocation"].items():
        billed = [invoices[name]] if invoices else []
        paid = document["payments"][name]  # on a grid it can be billed, so it is a decimal
        payment = paid if "tick" in document else money_text(paid)
        rows.append([name, plainest(exact(units)), payment, *billed])
    save_table(rows, path)
