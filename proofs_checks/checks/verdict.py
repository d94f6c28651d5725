"""What a check concludes."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

Status: TypeAlias = Literal["holds", "proved", "violated", "undecided", "not_applicable"]


@dataclass(frozen=True, slots=True)
class Verdict:
    """A violation has a `message` and a `witness`; `undecided` and `not_applicable` a `reason`."""

    status: Status
    message: str | None = None
    witness: dict[str, Any] | None = None
    reason: str | None = None


HOLDS = Verdict("holds")


def violated(message: str, **witness: Any) -> Verdict:
    return Verdict("violated", message, witness)


def undecided(reason: str) -> Verdict:
    return Verdict("undecided", reason=reason)


def not_applicable(reason: str) -> Verdict:
    return Verdict("not_applicable", reason=reason)


def plural(number: object, noun: str) -> str:
    amount = f"{number:,}" if isinstance(number, int) else number
    several = noun[:-1] + "ies" if noun.endswith("ly") else noun + "s"
    return f"{amount} {noun if amount == '1' else several}"
