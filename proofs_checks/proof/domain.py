"""The amounts that a proof covers: the same for `prove`, `search` and `deviate`."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from proofs_checks.model.errors import InputError
from proofs_checks.model.money import MoneyLike, non_negative
from proofs_checks.model.quantities import exact_text, positive
from proofs_checks.symbolic.linear import all_of, any_of, number_text

_FEW = 40  # so many multiples of a step are listed, which spares Z3 the integers


@dataclass(frozen=True)
class Domain:
    """Values and budgets are above 0, and lies are 0 or more, unless these say otherwise."""

    budgets: bool | tuple[Fraction, ...] = True
    least: Fraction | None = None
    most: Fraction | None = None
    step: Fraction | None = None
    tick: Fraction | None = None  # like a step, but for values and bids alone

    def __post_init__(self) -> None:
        if self.step and self.tick and self.step % self.tick:
            raise InputError("--step must be a multiple of --tick")
        if not self.has_value(self.nearest_value(Fraction(1))):
            raise InputError("no value is left within --min-value, --max-value and the step")
        for budget in self.listed_budgets:
            if self.step and budget % self.step:
                raise InputError(f"--budgets: {exact_text(budget)} is no multiple of --step")

    @property
    def listed_budgets(self) -> tuple[Fraction, ...]:
        return () if isinstance(self.budgets, bool) else self.budgets

    @property
    def kinds(self) -> tuple[str, ...]:
        """The types in which amounts may reach a user's function."""
        whole = self.step and self.step.denominator == 1
        return ("int",) if whole else ("Fraction", "float", "Decimal")

    @property
    def grid(self) -> Fraction | None:
        return self.step or self.tick

    @property
    def is_all_reals(self) -> bool:
        return self == Domain(bool(self.budgets))

    def value_formula(self, name: str, lie: bool) -> str:
        floor = number_text(self.least or 0)
        facts = [f"({'>=' if lie or self.least is not None else '>'} {name} {floor})"]
        if self.most is not None:
            facts.append(f"(<= {name} {number_text(self.most)})")
        if self.grid and self.most is not None and self.most < _FEW * self.grid:
            facts.append(_one_of(name, (k * self.grid for k in range(self.most // self.grid + 1))))
        elif self.grid:
            facts.append(_multiple(name, self.grid))
        return all_of(facts)

    def budget_formula(self, name: str, lie: bool) -> str:
        if self.listed_budgets:
            return _one_of(name, self.listed_budgets)
        floor = f"({'>=' if lie else '>'} {name} 0.0)"
        return all_of([floor, _multiple(name, self.step)]) if self.step else floor

    def has_value(self, amount: Fraction, lie: bool = False) -> bool:
        above = amount >= (self.least or 0) and (amount > 0 or lie or self.least is not None)
        below = self.most is None or amount <= self.most
        return above and below and not (self.grid and amount % self.grid)

    def has_budget(self, amount: Fraction | None, lie: bool = False) -> bool:
        if amount is None or self.listed_budgets:
            return amount is None or amount in self.listed_budgets
        return (amount > 0 or lie) and not (self.step and amount % self.step)

    def nearest_value(self, amount: Fraction) -> Fraction:
        amount = max(
            amount if self.most is None else min(amount, self.most), self.least or Fraction(0)
        )
        if not self.grid:
            return amount
        below = amount // self.grid * self.grid
        return below if self.has_value(below) else below + self.grid

    def nearest_budget(self, amount: Fraction) -> Fraction:
        if self.listed_budgets:
            return min(self.listed_budgets, key=lambda budget: abs(budget - amount))
        return math.ceil(amount / self.step) * self.step if self.step else amount

    def in_words(self, lies: bool) -> str:
        both = self.budgets is True and self.least is None and self.most is None and not self.tick
        kind = "positive " * (self.least is None) + "real " * (not self.grid)
        parts = [f"all {kind}values{' and budgets' * both}{self._range(self.least)}"]
        if self.tick and not self.step:
            parts[0] += f" on the grid of {exact_text(self.tick)}"
        if self.listed_budgets:
            parts.append(f"the budgets {', '.join(map(exact_text, self.listed_budgets))}")
        elif self.budgets and not both:
            parts.append("all positive budgets")
        if lies:
            parts.append(self.lies_in_words())
        listing = ", and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
        steps = f", in steps of {exact_text(self.step)}" if self.step else ""
        return listing + steps + ", without budgets" * (not self.budgets)

    def lies_in_words(self) -> str:
        grid = " on that grid" * bool(self.tick and not self.step)
        return f"all lies{self._range(self.least or Fraction(0))}{grid}"

    def _range(self, start: Fraction | None) -> str:
        if self.most is None:
            return "" if start is None else f" from {exact_text(start)} up"
        return (
            f" {'up' if start is None else f'from {exact_text(start)}'} to {exact_text(self.most)}"
        )

    def document(self) -> dict[str, Any]:
        given = {
            "min_value": self.least,
            "max_value": self.most,
            "step": self.step,
            "tick": self.tick,
        }
        given = {key: amount for key, amount in given.items() if amount is not None}
        listed = {"listed_budgets": list(self.listed_budgets)} if self.listed_budgets else {}
        return {"budgets": bool(self.budgets), **listed, **given}


def _one_of(name: str, amounts: Iterable[Fraction]) -> str:
    return any_of(f"(= {name} {number_text(amount)})" for amount in amounts)


def _multiple(name: str, step: Fraction) -> str:
    steps = f"(* {number_text(1 / step)} {name})"
    return f"(= {steps} (whole {steps}))"


def domain_of(
    budgets: bool | Iterable[MoneyLike] = True,
    min_value: MoneyLike | None = None,
    max_value: MoneyLike | None = None,
    step: MoneyLike | None = None,
    tick: Fraction | None = None,
) -> Domain:
    listed: bool | tuple[Fraction, ...]
    if isinstance(budgets, Iterable):
        given = budgets.split(",") if isinstance(budgets, str) else budgets
        if not (listed := tuple(sorted({non_negative(b, "--budgets") for b in given}))):
            raise InputError("--budgets needs at least one budget")
    else:
        listed = bool(budgets)
    return Domain(
        listed,
        None if min_value is None else non_negative(min_value, "--min-value"),
        None if max_value is None else non_negative(max_value, "--max-value"),
        None if step is None else positive(step, "--step"),
        tick,
    )
