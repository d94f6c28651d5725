"""From the arguments that `prove`, `search` and `deviate` share to a question and its scope."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

from proofs_checks.checks.defaults import always, guarantees
from proofs_checks.checks.verdict import Verdict, not_applicable
from proofs_checks.model.errors import InputError
from proofs_checks.model.grid import tick_of
from proofs_checks.model.market import Market, sale_of, with_terms
from proofs_checks.model.money import MoneyLike, fraction, non_negative
from proofs_checks.model.quantities import plainest, positive
from proofs_checks.proof.domain import Domain
from proofs_checks.proof.question import Loader, Question
from proofs_checks.proof.scope import Scope
from proofs_checks.proof.trial import FALSE_BID, FALSE_BUDGET, LIES
from verified_clinch.claims import Asked, about_outcomes
from verified_clinch.mechanisms.loading import ClockLoader, on_the_grid

Budgets: TypeAlias = bool | Iterable[MoneyLike]
Reserves: TypeAlias = MoneyLike | Mapping[str, MoneyLike] | None
Verdicts: TypeAlias = dict[str, Verdict | None]  # None for a claim that is yet to be decided

_PRICES = 6  # how far above the reserve a proof on a grid goes by default


def scope_of(
    buyers: int,
    rank: MoneyLike | None,
    units: MoneyLike | None,
    market: Market | None,
    domain: Domain,
    reserve: Reserves,
    grain: MoneyLike | None,
    tick: MoneyLike | None,
    fewest: int | None = None,
) -> Scope:
    sizes = (
        None if size is None else _size(size, name)
        for name, size in (("rank", rank), ("units", units))
    )
    if market:
        scope = Scope(
            buyers, next(sizes), next(sizes), with_terms(market, reserve, grain), domain, fewest
        )
    else:
        floor = plainest(non_negative(reserve or 0, "--reserve"))
        lot = 1 if grain is None else plainest(positive(grain, "--grain"))
        scope = Scope(buyers, next(sizes), next(sizes), None, domain, fewest, floor, lot)
    if tick is None:
        return scope
    size = tick_of(tick, first := next(scope.templates()))
    dearest = max(
        [Fraction(0), domain.least or Fraction(0), *map(fraction, sale_of(first).reserves)]
    )
    most = dearest + _PRICES * size if domain.most is None else domain.most
    return replace(scope, domain=replace(domain, most=most, tick=size))


def _size(size: MoneyLike, name: str) -> Fraction:
    return non_negative(size, f"--{name}")


def question_for(
    load: Loader, wanted: Asked, scope: Scope, export: bool = False
) -> tuple[Question, Verdicts]:
    """The question, and each claim that was asked, with its verdict if it does not apply."""
    tick, traced = scope.domain.tick, isinstance(load, ClockLoader)
    default = (guarantees if traced else always)(next(scope.templates()), tick)
    verdicts: Verdicts = dict.fromkeys(wanted.names([*default, FALSE_BID]))
    if "trace_replay" in verdicts:
        raise InputError("trace_replay is about one trace; use it with run or audit")
    if "tight_sets" in verdicts and not traced:
        verdicts["tight_sets"] = not_applicable("the mechanism gives no trace")
    elif "tight_sets" in verdicts and tick:
        verdicts["tight_sets"] = not_applicable("a grid has no one price that all share")
    if FALSE_BUDGET in verdicts and not scope.domain.budgets:
        verdicts[FALSE_BUDGET] = not_applicable("the buyers have no budgets")
    live = [name for name, verdict in verdicts.items() if verdict is None]
    return question_of(load, wanted, live, scope.domain, tick, export), verdicts


def question_of(
    load: Loader,
    wanted: Asked,
    names: list[str],
    domain: Domain,
    tick: Fraction | None,
    export: bool = False,
) -> Question:
    rule = wanted.rule and wanted.rule._replace(load=on_the_grid(wanted.rule.load, tick))
    lies = tuple(name for name in names if name in LIES)
    return Question(
        on_the_grid(load, tick), about_outcomes(names), lies, domain, wanted.own, rule, tick, export
    )
