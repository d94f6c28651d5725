"""Amounts and conditions as SMT-LIB text, on which the checks run without branching."""

from typing import Any, NoReturn

from proofs_checks.model.money import Truth
from proofs_checks.symbolic.linear import number_text


def text_of(thing: Any) -> str:
    if isinstance(thing, Term | Formula):
        return thing.text
    return str(thing).lower() if isinstance(thing, bool) else number_text(thing)


class Formula:
    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text

    def __and__(self, other: Truth) -> "Formula | bool":
        if isinstance(other, bool):
            return other and self
        return Formula(f"(and {self.text} {text_of(other)})")

    def __or__(self, other: Truth) -> "Formula | bool":
        if isinstance(other, bool):
            return other or self
        return Formula(f"(or {self.text} {text_of(other)})")

    __rand__, __ror__ = __and__, __or__

    def __bool__(self) -> NoReturn:
        raise TypeError("a check branched on money; it must pass the condition to Case.breach")


class Term:
    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text

    def _applied(self, operator: str, other: Any) -> str:
        return f"({operator} {self.text} {text_of(other)})"

    def __add__(self, other: Any) -> "Term":
        return Term(self._applied("+", other)) if isinstance(other, Term) or other else self

    __radd__ = __add__

    def __sub__(self, other: Any) -> "Term":
        return Term(self._applied("-", other)) if isinstance(other, Term) or other else self

    def __rsub__(self, other: Any) -> "Term":
        return Term(f"(- {text_of(other)} {self.text})")

    def __mul__(self, factor: Any) -> "Term":
        return self if factor == 1 else Term(f"(* {number_text(factor)} {self.text})")

    __rmul__ = __mul__

    def lesser(self, other: Any) -> "Term":
        return Term(self._applied("lesser", other))

    def __lt__(self, other: Any) -> Formula:
        return Formula(self._applied("<", other))

    def __le__(self, other: Any) -> Formula:
        return Formula(self._applied("<=", other))

    def __gt__(self, other: Any) -> Formula:
        return Formula(self._applied(">", other))

    def __ge__(self, other: Any) -> Formula:
        return Formula(self._applied(">=", other))

    def __eq__(self, other: object) -> Formula:  # type: ignore[override]
        return Formula(self._applied("=", other))

    def __ne__(self, other: object) -> Formula:  # type: ignore[override]
        return Formula(f"(not {self._applied('=', other)})")

    def __bool__(self) -> NoReturn:
        raise TypeError("a check branched on money; it must pass the condition to Case.breach")
