"""The independent pieces of a proof, and what each reports. Reports hold only JSON's types."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import msgspec

from proofs_checks.checks import Claim
from proofs_checks.checks.verdict import Verdict, violated
from proofs_checks.harness.mechanism import Mechanism
from proofs_checks.model.market import Market, with_amounts
from proofs_checks.model.money import money_text, parse_money
from proofs_checks.symbolic.linear import Inequality, Region


@dataclass(frozen=True)
class Question:
    """What is to be proved, whatever the supply."""

    load: Callable[[], Mechanism]
    claims: Mapping[str, Claim]
    lies: tuple[str, ...] = ()
    budgets: bool = True
    export: bool = False

    @property
    def names(self) -> list[str]:
        return [*self.claims, *self.lies]

    def unknowns(self, size: int) -> list[str]:
        kinds = ("value", "budget") if self.budgets else ("value",)
        return [f"{kind}{i}" for kind in kinds for i in range(size)]

    def split(self, amounts: Sequence[Any], size: int) -> tuple[list[Any], list[Any]]:
        """The values and the budgets among amounts that are ordered as the unknowns are."""
        return list(amounts[:size]), list(amounts[size : 2 * size]) if self.budgets else [
            None
        ] * size

    def market_at(self, template: Market, point: Sequence[Fraction]) -> Market:
        return with_amounts(template, *self.split(point, len(template.buyers)))


class Path(msgspec.Struct, array_like=True, frozen=True):
    """A region in which the units are constant and each payment is one linear form."""

    region: Region
    units: tuple[str, ...]
    payments: tuple[tuple[str, ...], ...]


class Amounts(msgspec.Struct, array_like=True):
    values: list[str]
    budgets: list[str | None]

    @classmethod
    def of(cls, market: Market) -> "Amounts":
        budgets = [None if b.budget is None else money_text(b.budget) for b in market.buyers]
        return cls([money_text(buyer.value) for buyer in market.buyers], budgets)

    def on(self, template: Market) -> Market:
        budgets = [None if text is None else parse_money(text) for text in self.budgets]
        return with_amounts(template, map(parse_money, self.values), budgets)


class Violation(msgspec.Struct):
    amounts: Amounts
    message: str
    witness: dict[str, Any]

    @classmethod
    def of(cls, verdict: Verdict) -> "Violation":
        witness = dict(verdict.witness or {})
        return cls(Amounts.of(witness.pop("market")), verdict.message or "", _packed(witness))

    def on(self, template: Market) -> Verdict:
        return violated(self.message, market=self.amounts.on(template), **_unpacked(self.witness))


def _packed(item: Any) -> Any:
    if isinstance(item, dict):
        return {key: _packed(value) for key, value in item.items()}
    return [None, money_text(item)] if isinstance(item, Fraction) else item


def _unpacked(item: Any) -> Any:
    if isinstance(item, dict):
        return {key: _unpacked(value) for key, value in item.items()}
    return parse_money(item[1]) if isinstance(item, list) and item[:1] == [None] else item


class Finding(msgspec.Struct):
    """A claim in neither `violations` nor `obstacles` is closed on all of this piece's paths."""

    paths: list[Path] = []
    violations: dict[str, Violation] = {}
    obstacles: dict[str, str] = {}
    out_of_reach: bool = False
    crash: Amounts | None = None
    abandoned: bool = False  # going on to other supplies would be in vain
    split: Inequality | None = None  # what is not yet covered is left to either side of this
    script: str = ""
    sources: dict[str, str] = {}


@dataclass(frozen=True)
class Walk:
    """Cover the part of one supply's space that meets `prefix`, of which `known` is done."""

    prefix: Region = ()
    known: tuple[Region, ...] = ()

    @property
    def label(self) -> str:
        """All that the piece is given, so that a record of it fits no other."""
        return f"paths within {self.prefix} beside {self.known}"


@dataclass(frozen=True)
class LieCheck:
    """Compare all paths of one supply with each other, from one buyer's point of view."""

    claim: str
    buyer: int
    paths: tuple[Path, ...]

    @property
    def label(self) -> str:
        return f"{self.claim} of {self.buyer} on {self.paths}"
