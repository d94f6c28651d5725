"""From a command's arguments to a market."""

from typing import Any

from proofs_checks.model.errors import InputError
from proofs_checks.model.market import Market
from proofs_checks.model.money import count
from verified_clinch.files import examples
from verified_clinch.files.markets import load_market


def market_given(
    path: str | None, example: str | None, units: str | None, slots: str | None, **table: Any
) -> Market:
    if (path is None) == (example is None):
        raise InputError("give one market: a file, or --example NAME")
    if path is None:
        if units or slots or table["stock"] or table["wants"]:
            raise InputError("an example has its own supply; leave out the supply's flags")
        return examples.example(str(example))
    return load_market(
        path,
        units=None if units is None else count(units, "--units"),
        slots=None if slots is None else [count(clicks, "--slots") for clicks in slots.split(",")],
        **table,
    )
