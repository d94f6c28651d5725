"""The kernel refuses what does not follow."""

from dataclasses import replace

import pytest

from proofs_checks.theory.all_sizes import AXIOMS
from proofs_checks.theory.logic import kernel
from proofs_checks.theory.logic.kernel import Induction, NotProvedError, Theorem, deduce
from proofs_checks.theory.logic.notation import Buyer, Proof, axiom, lemma
from proofs_checks.theory.logic.prover import Prover
from proofs_checks.theory.logic.terms import Bool, Function, Real, all_of, implies, variable
from proofs_checks.theory.routine import routine, termwise
from proofs_checks.theory.vocabulary import Buyers, Vector, at_most, constant

a, b, i = variable("a", Real), variable("b", Real), variable("i", Buyer)
P = Function("P", Bool, (Real,))
TRUE = all_of()


def proved(fact):
    return Prover(AXIOMS, routine).theorem(fact)


def test_only_the_kernel_makes_theorems():
    theorem = deduce("step", a < b, a <= b, [])
    assert (theorem.formula is implies(a < b, a <= b), list(theorem.scripts)) == (True, ["step"])
    with pytest.raises(TypeError):
        Theorem(object(), a < a, {}, {})
    with pytest.raises((TypeError, ValueError)):
        replace(theorem, formula=a < a)


def test_what_is_false_or_vacuous_is_refused():
    with pytest.raises(NotProvedError, match="does not follow"):
        deduce("step", a <= b, a < b, [])
    with pytest.raises(NotProvedError, match="satisfiable"):
        deduce("step", a < a, a < b, [])
    with pytest.raises(NotProvedError, match="satisfiable"):
        deduce("step", TRUE, a < b, [kernel.assume("absurd", a < a)])


def test_a_solver_that_gives_up_proves_nothing(monkeypatch):
    monkeypatch.setattr("z3.Solver.check", lambda _: "unknown")
    with pytest.raises(NotProvedError, match="too hard"):
        deduce("step", a < b, a <= b, [])


def test_induction_needs_a_measure_that_falls_by_1_and_stops_at_0():
    def passed_on_from(case):
        return kernel.assume("passed_on", implies(P(case), P(a)))

    base = kernel.assume("base", implies(a < 1, P(a)))
    theorem = deduce("step", TRUE, P(a), [base, passed_on_from(a - 1)], Induction(a, [{a: a - 1}]))
    assert set(theorem.axioms) == {"base", "passed_on"}
    for facts, case in [
        ([base], a),
        ([base, passed_on_from(a + 1)], a + 1),
        ([passed_on_from(a - 1)], a - 1),
        ([base, passed_on_from(b), kernel.assume("closer", (b < a) & (b >= 0))], b),
    ]:
        with pytest.raises(NotProvedError, match="does not follow"):
            deduce("step", TRUE, P(a), facts, Induction(a, [{a: case}]))


def test_instances_keep_sorts_and_replace_all_at_once():
    theorem = kernel.assume("order", a <= b)
    assert kernel.instance(theorem, {a: b, b: a}).formula is (b <= a)
    assert kernel.instance(theorem, {a <= b: False}).formula is theorem.formula
    for value in (i, True, 0.5):
        with pytest.raises(TypeError):
            kernel.instance(theorem, {a: value})


def test_symbols_of_one_name_stay_apart():
    twin = Function("P", Bool, (Real,))
    with pytest.raises(NotProvedError):
        deduce("step", P(a), twin(a), [])
    with pytest.raises(NotProvedError):
        deduce("step", TRUE, variable("a", Real) == Function("a", Real)(), [])


@pytest.mark.parametrize("variables", [[i], [a, a, i], [a + 1, i], [b, i]], ids=str)
def test_a_definition_lists_each_variable_once(variables):
    with pytest.raises(TypeError):
        kernel.define_by_entries("new", Vector, variables, a)
    with pytest.raises(TypeError):
        kernel.define_for_all("new", variables, a > 0)


def test_a_formula_is_never_taken_for_a_python_bool():
    with pytest.raises(TypeError):
        _ = a < b < 1


def test_one_case_does_not_prove_a_for_all():
    @lemma
    def hasty(v: Vector, i: Buyer):
        return Proof(given=[v[i] <= 0], shows=[at_most(v, constant(0))], by=[])

    @lemma
    def careless(v: Vector, some: Buyers, more: Buyers):
        return Proof(shows=[v(some & more) <= v(some)], by=termwise(v(some & more) <= v(some)))

    for fact in hasty, careless:
        with pytest.raises(NotProvedError, match="does not follow"):
            proved(fact)


def test_a_proof_cannot_be_circular_or_bring_its_own_axiom():
    @lemma
    def circular(a: Real):
        return Proof(shows=[P(a)], by=[circular(a)])

    @axiom
    def wishful(a: Real):
        return P(a)

    with pytest.raises(NotProvedError, match="rests on itself"):
        proved(circular)
    with pytest.raises(NotProvedError, match="not among the axioms"):
        proved(wishful)
