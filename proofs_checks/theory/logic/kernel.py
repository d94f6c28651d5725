"""The only place where a theorem is made.

A theorem is a formula that is true for all values of its variables. There are five ways to get
one: `assume`, `instance`, two kinds of definition, and `deduce`, which is Z3's `unsat` with or
without induction. No formula has a quantifier, and products are opaque, so each question is in a
decidable theory.
"""

from collections.abc import Mapping, Sequence
from dataclasses import InitVar, dataclass
from functools import cache
from typing import Any

import z3

from proofs_checks.theory.logic.terms import (
    Bool,
    Function,
    Real,
    Sort,
    Term,
    Value,
    all_of,
    implies,
    substituted,
    variables_of,
)

_PATIENCE_MS = 60_000
_SEAL = object()


class NotProvedError(Exception):
    """A step of a proof did not close."""


@dataclass(frozen=True, eq=False)
class Theorem:
    """`axioms` and `scripts`, both by name, are all that the theorem rests on."""

    seal: InitVar[object]
    formula: Bool
    axioms: Mapping[str, Bool]
    scripts: Mapping[str, str]

    def __post_init__(self, seal: object) -> None:
        if seal is not _SEAL:
            raise TypeError("only the kernel makes theorems")


def assume(name: str, formula: Bool) -> Theorem:
    return Theorem(_SEAL, formula, {name: formula}, {})


def instance(theorem: Theorem, values: Mapping[Term, Value]) -> Theorem:
    return Theorem(_SEAL, substituted(theorem.formula, values), theorem.axioms, theorem.scripts)


def define_by_entries(
    name: str, sort: type[Sort], variables: Sequence[Term], entry: Term
) -> tuple[Function[Sort], Theorem]:
    """A new set or vector, by its entry for the last variable. The others are its parameters."""
    *parameters, buyer = variables
    new = _new_function(name, sort, variables, entry)
    defined: Any = new(*parameters)
    return new, Theorem(_SEAL, defined[buyer] == entry, {}, {})


def define_for_all(
    name: str, variables: Sequence[Term], formula: Bool
) -> tuple[Function[Bool], Function[Term], Theorem, Theorem]:
    """A new predicate: that the formula is true for every value of the last variable.

    It implies each case, and follows from one: a counterexample, if there is any.
    """
    *parameters, bound = variables
    new = _new_function(name, Bool, variables, formula)
    against = _new_function(f"against_{name}", type(bound), variables, formula)
    each = implies(new(*parameters), formula)
    enough = implies(substituted(formula, {bound: against(*parameters)}), new(*parameters))
    return new, against, Theorem(_SEAL, each, {}, {}), Theorem(_SEAL, enough, {}, {})


def _new_function(
    name: str, sort: type[Sort], variables: Sequence[Term], body: Term
) -> Function[Sort]:
    distinct = {term for term in variables if term.head.kind == "variable"}
    if len(distinct) < len(variables) or not distinct.issuperset(variables_of(body)):
        raise TypeError(f"the definition of {name} must list each of its variables once")
    return Function(name, sort, tuple(map(type, variables[:-1])))


@dataclass(frozen=True)
class Induction:
    """The statement may be used at these `cases`, wherever they lower `measure` by at least 1 and
    leave it at least 0. That cannot go on for ever, so there is no least counterexample."""

    measure: Real
    cases: Sequence[Mapping[Term, Value]]

    def hypotheses(self, statement: Bool) -> list[Bool]:
        lower = [substituted(self.measure, case) for case in self.cases]
        return [
            implies((measure >= 0) & (measure + 1 <= self.measure), substituted(statement, case))
            for measure, case in zip(lower, self.cases, strict=True)
        ]


def deduce(
    name: str,
    premise: Bool,
    conclusion: Bool,
    facts: Sequence[Theorem],
    induction: Induction | None = None,
    seed: int = 0,
) -> Theorem:
    """That the premise implies the conclusion. A premise that cannot be met is refused."""
    statement = implies(premise, conclusion)
    known = [fact.formula for fact in facts]
    known += induction.hypotheses(statement) if induction else []
    script = _script([*known, premise, ~conclusion])
    if (answer := _answer(script, seed)) != "unsat":
        cause = "does not follow" if answer == "sat" else "was too hard for Z3"
        raise NotProvedError(f"the step {name} {cause}")
    if _answer(_script([all_of(*known, premise)]), seed) != "sat":
        raise NotProvedError(f"the premises of the step {name} were not shown to be satisfiable")
    axioms = {key: axiom for fact in facts for key, axiom in fact.axioms.items()}
    scripts = {key: text for fact in facts for key, text in fact.scripts.items()}
    return Theorem(_SEAL, statement, axioms, {**scripts, name: script})


def _script(formulas: Sequence[Bool]) -> str:
    """SMT-LIB that asks whether the formulas can all be true, with variables as constants."""
    names: dict[Function[Any], str] = {}

    @cache
    def text(term: Term) -> str:
        name = term.head.name
        if term.head.kind != "builtin":
            name = names.setdefault(term.head, f"{name}.{len(names)}")
        return f"({name} {' '.join(map(text, term.args))})" if term.args else name

    assertions = [f"(assert {text(formula)})" for formula in formulas]
    sorts = {sort.__name__ for head in names for sort in (head.gives, *head.takes)}
    lines = ["(set-logic QF_UFLRA)"]
    lines += [f"(declare-sort {sort} 0)" for sort in sorted(sorts - {"Bool", "Real"})]
    for head, name in names.items():
        takes = " ".join(sort.__name__ for sort in head.takes)
        lines.append(f"(declare-fun {name} ({takes}) {head.gives.__name__})")
    return "\n".join([*lines, *assertions, "(check-sat)", ""])


def _answer(script: str, seed: int) -> str:
    solver = z3.SimpleSolver(ctx=z3.Context())
    solver.set(timeout=_PATIENCE_MS, random_seed=seed, ctrl_c=False)
    solver.from_string(script)
    return str(solver.check())
