"""The independent pieces of a proof, and what each reports. Reports hold only JSON's types."""

from dataclasses import dataclass, field
from enum import StrEnum, auto
from fractions import Fraction
from typing import Any, TypeAlias

import msgspec
from gmpy2 import mpq

from proofs_checks.checks.verdict import Verdict, violated
from proofs_checks.harness.stage import Trait
from proofs_checks.model.market import Market, with_amounts
from proofs_checks.model.money import Exact, money_text, parse_money
from proofs_checks.model.supply_view import Decision
from proofs_checks.symbolic.linear import Form, Inequality, Region
from proofs_checks.symbolic.solver import Unsat
from proofs_checks.symbolic.symbols import form_of


class Path(msgspec.Struct, array_like=True, frozen=True):
    """A region in which the units are constant and each payment is one form."""

    region: Region
    units: tuple[str, ...]
    payments: tuple[tuple[tuple[str, str], ...], ...]

    @classmethod
    def of(cls, region: Region, decision: Decision) -> "Path":
        forms = (sorted(form_of(paid).items()) for paid in decision.payments)
        payments = tuple(tuple((atom, money_text(c)) for atom, c in form) for form in forms)
        return cls(region, tuple(map(money_text, decision.units)), payments)

    def share(self, buyer: int) -> tuple[Exact, Form]:
        return mpq(self.units[buyer]), {atom: mpq(c) for atom, c in self.payments[buyer]}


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
    return [None, money_text(item)] if isinstance(item, Fraction | mpq) else item


def _unpacked(item: Any) -> Any:
    if isinstance(item, dict):
        return {key: _unpacked(value) for key, value in item.items()}
    return parse_money(item[1]) if isinstance(item, list) and item[:1] == [None] else item


class Term(StrEnum):
    """A term on which a claim was closed."""

    WITHIN_BUDGET = auto()  # only lies that the liar can bear were ruled out
    EVERY_DRAW = auto()
    EXPECTATION = auto()


class Finding(msgspec.Struct):
    # The evidence. A piece that was cut short has none of it.
    paths: list[Path] = []
    cover: Unsat | None = None  # that nothing in the piece's part lies outside the paths
    cover_of_lies: Unsat | None = None  # nor anything that a lie can lead to
    split: Inequality | None = None  # or else: the rest is left to either side of this
    closed: dict[str, list[Unsat]] = {}  # that nothing on any of the paths breaks the claim
    terms: list[Term] = []
    digest: str = ""  # of the code that was run

    violations: dict[str, Violation] = {}
    obstacles: dict[str, str] = {}
    traits: list[Trait] = []
    unfollowed: bool = False  # some path did not crash, but could not be followed
    crash: Amounts | None = None
    unfit: str | None = None  # a crash for the type of the amounts
    refusal: str | None = None  # a crash on a lie of 0
    abandoned: bool = False  # going on to other supplies would be in vain
    gave_up: bool = False  # the solver did, which it may not do another time
    script: str = ""

    def obstruct(self, names: list[str], reason: str) -> None:
        for name in names:
            self.obstacles.setdefault(name, reason)


@dataclass(frozen=True)
class Walk:
    """Cover the part of one supply's space that meets `prefix`, of which `known` is done."""

    kind: str
    prefix: Region = ()
    known: tuple[Region, ...] = ()
    settled: frozenset[str] = field(default=frozenset(), repr=False)  # violated already


@dataclass(frozen=True)
class Comparison:
    """Compare all paths of one supply: with each other for one buyer's lies, or with a rule's."""

    kind: str
    claim: str
    buyer: int
    paths: tuple[Path, ...]


Piece: TypeAlias = Walk | Comparison
