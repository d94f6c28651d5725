"""Payments that can be billed."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from proofs_checks.model.money import Exact, MoneyLike, decimal_text, fraction, money_text
from proofs_checks.model.quantities import decimal_places, positive


@dataclass(frozen=True)
class Invoices:
    """Payments rounded down, so that budgets and individual rationality still hold.

    No lie pays at the exact payments, and rounding saves anyone less than `step`. So a lie gains
    less than `max_gain_from_lying`, which is that step, and more only for a value off a grid.
    """

    step: Fraction
    amounts: Mapping[str, Fraction]
    revenue_given_up: Fraction
    max_gain_from_lying: Fraction


def invoice_texts(invoices: Invoices) -> dict[str, str]:
    """Exact, and with as many decimals as the step has, if it is a decimal."""
    places = decimal_places(invoices.step)
    return {
        name: money_text(amount) if places is None else decimal_text(amount, places)
        for name, amount in invoices.amounts.items()
    }


def invoices_document(invoices: Invoices) -> dict[str, Any]:
    return vars(invoices) | {"amounts": invoice_texts(invoices)}


def billing_step(step: MoneyLike) -> Fraction:
    return positive(step, "the rounding step")


def invoices(payments: Mapping[str, Fraction], step: MoneyLike, exact_gain: Exact = 0) -> Invoices:
    """`exact_gain` bounds what a lie gains before the rounding."""
    size = billing_step(step)
    amounts = {name: int(mpq(paid) // size) * size for name, paid in payments.items()}
    given_up = sum(mpq(paid) - amounts[name] for name, paid in payments.items())
    return Invoices(size, amounts, fraction(given_up), size + exact_gain)
