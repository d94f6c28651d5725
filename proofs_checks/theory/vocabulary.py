"""Sets of buyers, vectors and their sums, in the paper's notation: v[i], and v(S) for a sum."""

from proofs_checks.theory.logic.notation import Buyer, by_entries, for_all
from proofs_checks.theory.logic.terms import Bool, Function, Real, Term, as_term, when


class Buyers(Term):
    """Any set of buyers. S[i] says that i is in it."""

    def __getitem__(self, i: Buyer) -> Bool:
        return member(self, i)

    def __and__(self, other: "Buyers") -> "Buyers":
        return meet(self, other)

    def __or__(self, other: "Buyers") -> "Buyers":
        return join(self, other)

    def __invert__(self) -> "Buyers":
        return complement(self)

    def __sub__(self, other: "Buyers") -> "Buyers":
        return self & ~other


class Vector(Term):
    """Any real number for each buyer."""

    def __getitem__(self, i: Buyer) -> Real:
        return entry(self, i)

    def __call__(self, S: Buyers) -> Real:
        return total(within(self, S))


member = Function("member", Bool, (Buyers, Buyer))
entry = Function("entry", Real, (Vector, Buyer))
total = Function("total", Real, (Vector,))
least = Function("least", Buyer, (Vector, Buyers))  # a member with the least entry

whole = Function("whole", Bool, (Real,))
floor = Function("floor", Real, (Real,))
quotient = Function("quotient", Real, (Real, Real))

f = Function("f", Real, (Buyers,))
most = Function("most", Real, (Vector,))  # what can be handed out under these caps
bottleneck = Function("bottleneck", Buyers, (Vector,))

subset, vector = by_entries(Buyers), by_entries(Vector)


@subset
def everyone(i: Buyer) -> Bool:
    return as_term(True, Bool)


@subset
def only(j: Buyer, i: Buyer) -> Bool:
    return i == j


@subset
def meet(S: Buyers, T: Buyers, i: Buyer) -> Bool:
    return S[i] & T[i]


@subset
def join(S: Buyers, T: Buyers, i: Buyer) -> Bool:
    return S[i] | T[i]


@subset
def complement(S: Buyers, i: Buyer) -> Bool:
    return ~S[i]


@vector
def constant(a: Real, i: Buyer) -> Real:
    return a


@vector
def within(v: Vector, S: Buyers, i: Buyer) -> Real:
    return when(S[i], v[i], 0)


@vector
def plus(v: Vector, w: Vector, i: Buyer) -> Real:
    return v[i] + w[i]


@vector
def minus(v: Vector, w: Vector, i: Buyer) -> Real:
    return v[i] - w[i]


@vector
def scaled(a: Real, v: Vector, i: Buyer) -> Real:
    return a * v[i]


@for_all
def contained(S: Buyers, T: Buyers, i: Buyer) -> Bool:
    return ~S[i] | T[i]


@for_all
def at_most(v: Vector, w: Vector, i: Buyer) -> Bool:
    return v[i] <= w[i]


@for_all
def counts(v: Vector, i: Buyer) -> Bool:
    return whole(v[i]) & (v[i] >= 0)


@for_all
def feasible(y: Vector, S: Buyers) -> Bool:
    return y(S) <= f(S)


def is_allocation(y: Vector) -> Bool:
    return counts(y) & feasible(y)


def lesser(a: Real, b: Real) -> Real:
    return when(a <= b, a, b)


N = everyone()
nobody = ~N
size = constant(1)
