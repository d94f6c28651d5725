"""Steps that go without saying: definitions unfold, products multiply out, and sums are linear."""

from collections.abc import Iterator

from proofs_checks.theory import axioms
from proofs_checks.theory.logic.notation import DEFINITIONS, Citation
from proofs_checks.theory.logic.terms import Bool, Term, times
from proofs_checks.theory.vocabulary import (
    Vector,
    entry,
    member,
    minus,
    only,
    plus,
    scaled,
    size,
    total,
    within,
)

_LINEAR = {plus: axioms.sums_add, minus: axioms.sums_subtract, scaled: axioms.sums_scale}


def routine(term: Term) -> Iterator[Citation]:
    if term.head in (entry, member):
        whose, buyer = term.args
        if whose.head in DEFINITIONS:
            yield DEFINITIONS[whose.head].case(*whose.args, buyer)
    elif term.head is total:
        (summed,) = term.args
        if summed.head in _LINEAR:
            yield _LINEAR[summed.head](*summed.args)
        elif summed.head is within and summed.args[1].head is only:
            yield axioms.sum_of_one(summed.args[0], *summed.args[1].args)
    elif term.head is times:
        price, units = term.args
        if units.head.name == "+":
            yield axioms.product_with_a_sum(price, *units.args)
        elif units.head.name == "-":
            yield axioms.product_with_a_difference(price, *units.args)
        elif price.head.name == "-":
            yield axioms.product_of_a_difference(*price.args, units)
        else:
            yield axioms.zero_and_one(price, units)


def termwise(comparison: Bool) -> list[Citation]:
    """Proves `<=` or `==` between sums by comparing each buyer's terms."""
    low, high = map(terms_of, comparison.args)
    pairs = [(low, high), (high, low)] if comparison.head.name == "=" else [(low, high)]
    return [axioms.sums_are_monotone(*pair) for pair in pairs]


def terms_of(amount: Term) -> Vector:
    """The vector whose total is this combination of sums and entries."""
    head, args = amount.head, amount.args
    if head is total:
        return args[0]  # type: ignore[return-value]
    if head is entry:
        return within(args[0], only(args[1]))
    if head is times:
        return scaled(args[0], terms_of(args[1]))
    if head.name == "0.0":
        return minus(size, size)
    return {"+": plus, "-": minus}[head.name](*map(terms_of, args))
