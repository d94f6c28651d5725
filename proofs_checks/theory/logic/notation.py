"""How axioms, definitions and lemmas are written: as functions of their variables.

Calling an axiom or a lemma cites it for those terms. `anyone` stands for each buyer whom the
proof mentions.
"""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from proofs_checks.theory.logic import kernel
from proofs_checks.theory.logic.terms import Bool, Function, Real, Sort, Term, Value, variable

Content = TypeVar("Content")


class Buyer(Term):
    """One of finitely many, of whom there is at least one."""


anyone = variable("anyone", Buyer)


class Citation(NamedTuple):
    fact: "Fact[Any]"
    values: tuple[Value, ...]


@dataclass(frozen=True)
class Proof:
    """All that is `given` implies all that it `shows`. With a measure for `induction`, the lemma
    may cite itself where that measure is lower."""

    shows: Sequence[Bool]
    by: Sequence[Citation]
    given: Sequence[Bool] = ()
    induction: Real | None = None


@dataclass(frozen=True, eq=False)
class Fact(Generic[Content]):
    """An axiom has a formula for its `content`, a lemma a proof, and a definition a theorem."""

    name: str
    variables: tuple[Term, ...]
    content: Callable[[], Content]

    def __call__(self, *values: Value) -> Citation:
        if len(values) != len(self.variables):
            raise TypeError(f"{self.name} is about {self.variables}")
        return Citation(self, values)


class Axiom(Fact[Bool]):
    """A prover assumes only those that it is handed."""


def _variables(statement: Callable[..., object]) -> tuple[Term, ...]:
    parameters = inspect.signature(statement).parameters.values()
    return tuple(variable(parameter.name, parameter.annotation) for parameter in parameters)


def axiom(formula: Callable[..., Bool]) -> Axiom:
    variables = _variables(formula)
    return Axiom(formula.__name__, variables, lambda: formula(*variables))


def lemma(proof: Callable[..., Proof]) -> Fact[Proof]:
    variables = _variables(proof)
    return Fact(proof.__name__, variables, lambda: proof(*variables))


class Definition(NamedTuple):
    """`case` gives an entry, or one case of a `for_all`, which `proof` establishes."""

    body: Term
    case: Fact[kernel.Theorem]
    proof: Fact[kernel.Theorem] | None = None
    against: Function[Term] | None = None


DEFINITIONS: dict[Function[Any], Definition] = {}


def by_entries(sort: type[Sort]) -> Callable[[Callable[..., Term]], Function[Sort]]:
    """Defines a set or a vector by its entry for the last variable, a buyer."""

    def define(entry: Callable[..., Term]) -> Function[Sort]:
        name, variables = entry.__name__, _variables(entry)
        body = entry(*variables)
        new, theorem = kernel.define_by_entries(name, sort, variables, body)
        DEFINITIONS[new] = Definition(body, Fact(name, variables, lambda: theorem))
        return new

    return define


def for_all(formula: Callable[..., Bool]) -> Function[Bool]:
    """Defines the predicate that a formula is true for every value of its last variable."""
    name, variables = formula.__name__, _variables(formula)
    body = formula(*variables)
    new, against, each, enough = kernel.define_for_all(name, variables, body)
    case, proof = Fact(name, variables, lambda: each), Fact(name, variables[:-1], lambda: enough)
    DEFINITIONS[new] = Definition(body, case, proof, against)
    return new


def case_of(statement: Bool, value: Term) -> Citation:
    """Cites a `for_all` at one value. For buyers that happens unasked."""
    return DEFINITIONS[statement.head].case(*statement.args, value)


def counterexample(statement: Bool) -> Any:
    """The value at which it is enough to prove a `for_all`."""
    against = DEFINITIONS[statement.head].against
    assert against is not None
    return against(*statement.args)
