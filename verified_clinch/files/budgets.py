"""Budgets that span auctions."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from proofs_checks.model.errors import InputError, located, quoted
from proofs_checks.model.foreign import is_frame, name_from
from proofs_checks.model.market import Buyer
from proofs_checks.model.money import MoneyLike
from verified_clinch.files.columns import BUDGETS
from verified_clinch.files.tables import Source, Style, table_in
from verified_clinch.files.text import composed

Budgets: TypeAlias = Source | Mapping[str, MoneyLike | None]


def load_budgets(source: Budgets, style: Style) -> dict[str, Fraction | None]:
    """From a table of id and budget, or a mapping. A budget of None is no budget."""
    if isinstance(source, Mapping):
        return _stated(source)
    if hasattr(source, "items") and not is_frame(source):  # a pandas Series
        return _stated(source)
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


def _stated(budgets: Any) -> dict[str, Fraction | None]:
    found: dict[str, Fraction | None] = {}
    with located("total budgets"):
        for key, amount in budgets.items():
            if (name := composed(name_from(key))) in found:
                raise InputError(f"duplicate id {quoted(name)}")
            is_gap = not isinstance(amount, str) and str(amount) in ("nan", "<NA>")
            found[name] = None if is_gap else Buyer(name, 0, amount).budget
    return found
