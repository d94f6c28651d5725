"""Budgets that span auctions."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TypeAlias

from proofs_checks.model.errors import InputError, located, quoted
from proofs_checks.model.market import Buyer
from proofs_checks.model.money import MoneyLike
from verified_clinch.files.columns import BUDGETS
from verified_clinch.files.tables import Source, Style, table_in

Budgets: TypeAlias = Source | Mapping[str, MoneyLike | None]


def load_budgets(source: Budgets, style: Style) -> dict[str, Fraction | None]:
    """From a table of id and budget, or a mapping. A budget of None is no budget."""
    if isinstance(source, Mapping):
        with located("total budgets"):
            return {str(name): Buyer(str(name), 0, sum_).budget for name, sum_ in source.items()}
    budgets: dict[str, Fraction | None] = {}
    with table_in(source, BUDGETS, ("budget",), style) as table:
        for row in table.whole():
            with located(row.place):
                if (name := row.name("id")) in budgets:
                    raise InputError(f"duplicate id {quoted(name)}")
                budgets[name] = Buyer(name, 0, row.optional("budget")).budget
        if not budgets:
            raise InputError("the table has a header but no budgets")
    return budgets
