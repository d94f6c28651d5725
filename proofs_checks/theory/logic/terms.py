"""Terms without binders. A term's class is its sort, and equal terms are the same object."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeAlias, TypeVar


class Term:
    __slots__ = ("args", "head")
    head: "Function[Any]"
    args: tuple["Term", ...]

    def __eq__(self, other: "Value") -> "Bool":  # type: ignore[override]
        return _builtin("=", Bool, type(self), type(self))(self, other)

    def __ne__(self, other: "Value") -> "Bool":  # type: ignore[override]
        return ~(self == other)

    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        raise TypeError("a term has no truth value: join formulas with &, | and ~")

    def __repr__(self) -> str:
        return self.head.name + (f"({', '.join(map(repr, self.args))})" if self.args else "")


Value: TypeAlias = Term | int | bool
Sort = TypeVar("Sort", bound=Term)
_terms: dict[tuple[int, ...], Any] = {}
_functions: dict[object, "Function[Any]"] = {}


@dataclass(frozen=True, eq=False)
class Function(Generic[Sort]):
    """A `builtin` means what SMT-LIB says. Of a `symbol`, the solver knows only what it is told."""

    name: str
    gives: type[Sort]
    takes: tuple[type[Term], ...] = ()
    kind: Literal["builtin", "symbol", "variable"] = "symbol"

    def __call__(self, *values: Value) -> Sort:
        args = tuple(as_term(value, sort) for value, sort in zip(values, self.takes, strict=True))
        key = (id(self), *map(id, args))
        if key not in _terms:
            _terms[key] = term = self.gives()
            term.head, term.args = self, args
        return _terms[key]  # type: ignore[no-any-return]


def _the(new: Function[Sort]) -> Function[Sort]:
    """Builtins and variables that look the same are the same. Symbols never are."""
    return _functions.setdefault((new.name, new.gives, new.takes, new.kind), new)


def _builtin(name: str, gives: type[Sort], *takes: type[Term]) -> Function[Sort]:
    return _the(Function(name, gives, takes, "builtin"))


def variable(name: str, sort: type[Sort]) -> Sort:
    return _the(Function(name, sort, kind="variable"))()


def as_term(value: Value, sort: type[Sort]) -> Sort:
    if type(value) is bool:
        value = _builtin(str(value).lower(), Bool)()
    elif type(value) is int and value >= 0:
        value = _builtin(f"{value}.0", Real)()
    if type(value) is not sort:
        raise TypeError(f"{value!r} is not a {sort.__name__}")
    return value


class Bool(Term):
    def __and__(self, other: "Bool | bool") -> "Bool":
        return all_of(self, other)

    def __or__(self, other: "Bool | bool") -> "Bool":
        return _builtin("or", Bool, Bool, Bool)(self, other)

    def __invert__(self) -> "Bool":
        return _builtin("not", Bool, Bool)(self)

    __rand__, __ror__ = __and__, __or__


def all_of(*formulas: Bool | bool) -> Bool:
    if len(formulas) < 2:
        return as_term(formulas[0] if formulas else True, Bool)
    return _builtin("and", Bool, *[Bool] * len(formulas))(*formulas)


def implies(premise: Bool | bool, *conclusions: Bool | bool) -> Bool:
    return _builtin("=>", Bool, Bool, Bool)(premise, all_of(*conclusions))


def when(condition: Bool, then: Sort, otherwise: Value) -> Sort:
    return _builtin("ite", type(then), Bool, type(then), type(then))(condition, then, otherwise)


class Real(Term):
    def __add__(self, other: "Real | int") -> "Real":
        return _builtin("+", Real, Real, Real)(self, other)

    def __sub__(self, other: "Real | int") -> "Real":
        return _builtin("-", Real, Real, Real)(self, other)

    def __mul__(self, other: "Real | int") -> "Real":
        return times(self, other)

    def __radd__(self, other: int) -> "Real":
        return as_term(other, Real) + self

    def __rmul__(self, other: int) -> "Real":
        return times(other, self)

    def __le__(self, other: "Real | int") -> Bool:
        return _builtin("<=", Bool, Real, Real)(self, other)

    def __lt__(self, other: "Real | int") -> Bool:
        return _builtin("<", Bool, Real, Real)(self, other)

    def __ge__(self, other: "Real | int") -> Bool:
        return as_term(other, Real) <= self

    def __gt__(self, other: "Real | int") -> Bool:
        return as_term(other, Real) < self


# The solver is not told that this is multiplication, which keeps every question decidable.
times = Function("times", Real, (Real, Real))


def parts(term: Term) -> Iterator[Term]:
    """The term and everything in it."""
    yield term
    for arg in term.args:
        yield from parts(arg)


def variables_of(term: Term) -> dict[Term, None]:
    return {part: None for part in parts(term) if part.head.kind == "variable"}


def substituted(term: Sort, values: Mapping[Term, Value]) -> Sort:
    """Replace variables, all at once. Nothing binds a variable, so none can be captured."""
    if term.head.kind == "variable":
        return as_term(values.get(term, term), type(term))
    return as_term(term.head(*(substituted(arg, values) for arg in term.args)), type(term))
