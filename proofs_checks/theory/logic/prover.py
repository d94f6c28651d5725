"""Turns written proofs into questions for the kernel, adding the routine instances.

A fault here can only make a proof fail: whatever is cited goes through the kernel.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from proofs_checks.theory.logic import kernel
from proofs_checks.theory.logic.kernel import Induction, NotProvedError, Theorem
from proofs_checks.theory.logic.notation import (
    DEFINITIONS,
    Axiom,
    Buyer,
    Citation,
    Fact,
    Proof,
    anyone,
)
from proofs_checks.theory.logic.terms import (
    Bool,
    Term,
    Value,
    all_of,
    implies,
    substituted,
    variables_of,
)

Routine = Callable[[Term], Iterable[Citation]]


class Prover:
    """Proves each lemma once. `routine` names the facts that go without saying about a term."""

    def __init__(self, axioms: Iterable[Axiom], routine: Routine, seed: int = 0) -> None:
        self.routine, self.seed = routine, seed
        self._results: dict[Fact[Any], Theorem | NotProvedError] = {
            axiom: kernel.assume(axiom.name, axiom.content()) for axiom in axioms
        }

    def theorem(self, fact: Fact[Any]) -> Theorem:
        if fact not in self._results:
            self._results[fact] = NotProvedError(f"the step {fact.name} rests on itself")
            try:
                self._results[fact] = self._establish(fact)
            except NotProvedError as error:
                self._results[fact] = error
        if isinstance(result := self._results[fact], NotProvedError):
            raise result
        return result

    def _establish(self, fact: Fact[Any]) -> Theorem:
        content = fact.content()
        if isinstance(content, Theorem):
            return content
        if not isinstance(content, Proof):
            raise NotProvedError(f"the step {fact.name} has no proof, and is not among the axioms")
        question = _Question(self, fact, content)
        return kernel.deduce(
            fact.name,
            question.premise,
            question.conclusion,
            question.facts,
            None if content.induction is None else Induction(content.induction, question.cases),
            self.seed,
        )


class _Question:
    """The instances for one lemma. Buyers are gathered first, and then put in for `anyone`."""

    def __init__(self, prover: Prover, lemma: Fact[Proof], proof: Proof) -> None:
        self.prover, self.lemma, self.proof = prover, lemma, proof
        self.premise, self.conclusion = all_of(*proof.given), all_of(*proof.shows)
        self.facts: list[Theorem] = []
        self.cases: list[dict[Term, Value]] = []
        self._seen: dict[Term, None] = {}
        self._signed: set[tuple[int, bool]] = set()
        self._general: list[Citation] = []

        self._given = dict(_signs(self.premise, True))
        self._read(self.premise)
        self._read(~self.conclusion)
        for citation in proof.by:
            self._cite(citation)
        buyers = [term for term in self._seen if isinstance(term, Buyer) and not _is_general(term)]
        for fact, values in self._general:  # grows as it is read
            for buyer in buyers:
                self._cite(fact(*(_for_buyer(value, buyer) for value in values)))

    def _cite(self, citation: Citation) -> None:
        fact, values = citation
        case = dict(zip(fact.variables, values, strict=True))
        general = any(map(_is_general, values))
        if general:
            self._general.append(citation)
        if fact is self.lemma and self.proof.induction is not None:
            statement = implies(self.premise, self.conclusion)
            (formula,) = Induction(self.proof.induction, [case]).hypotheses(statement)
            self.cases += [] if general else [case]
        else:
            theorem = kernel.instance(self.prover.theorem(fact), case)
            formula = theorem.formula
            self.facts += [] if general or formula in self._seen else [theorem]
        self._read(formula)

    def _read(self, formula: Bool) -> None:
        self._visit(formula)
        for statement, sign in _signs(formula, True):
            if (id(statement), sign) in self._signed or _is_general(statement):
                continue
            self._signed.add((id(statement), sign))
            _, case, proof, _ = DEFINITIONS[statement.head]
            if sign and isinstance(case.variables[-1], Buyer):
                self._general.append(case(*statement.args, anyone))
            elif not sign and proof and not self._given.get(statement):
                self._cite(proof(*statement.args))

    def _visit(self, term: Term) -> None:
        if term not in self._seen:
            self._seen[term] = None
            for arg in term.args:
                self._visit(arg)
            for citation in self.prover.routine(term):
                if not any(map(_is_general, citation.values)):
                    self._cite(citation)


def _signs(formula: Term, sign: bool) -> Iterator[tuple[Term, bool]]:
    """Each `for_all` in a formula, and whether it is on offer there or has to be shown."""
    name = formula.head.name
    if formula.head in DEFINITIONS:
        yield formula, sign
    elif formula.head.kind == "builtin":
        for place, arg in enumerate(formula.args):
            if isinstance(arg, Bool):
                flips = name == "not" or (name == "=>" and place == 0)
                for each in (True, False) if name in ("=", "ite") else (sign != flips,):
                    yield from _signs(arg, each)


def _is_general(value: Value) -> bool:
    return isinstance(value, Term) and anyone in variables_of(value)


def _for_buyer(value: Value, buyer: Term) -> Value:
    return substituted(value, {anyone: buyer}) if isinstance(value, Term) else value
