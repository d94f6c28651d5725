"""Questions with floors or products, on which Z3 need not end, asked in several ways."""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from typing import Any, NamedTuple

import z3

_QUICK, _PATIENT = 1000, 15_000  # milliseconds
_BOXES = (4, 1000)


class Variant(NamedTuple):
    """A fresh solver, and those of its answers that also answer the question itself."""

    solver: Any
    conclusive: tuple[str, ...]


def variants(
    facts: Sequence[Any], unknowns: Sequence[Any], context: Any, nonlinear: bool
) -> Iterator[Variant]:
    def asking(all_facts: Sequence[Any], whole: bool, milliseconds: int) -> Any:
        # The complete method for products cannot work in increments, or with whole numbers.
        solver = (
            z3.SolverFor("QF_NRA", context) if nonlinear and not whole else z3.Solver(ctx=context)
        )
        solver.set(ctrl_c=False, timeout=milliseconds)
        solver.add(*all_facts)
        return solver

    if floors := _floors_in(facts):
        yield Variant(asking(_relaxed(facts, floors), False, _PATIENT), ("unsat",))
        for side in _BOXES:
            box = [x <= side for x in unknowns]
            yield Variant(asking([*facts, *box], True, 2 * _QUICK), ("sat",))
    yield Variant(asking(facts, bool(floors), _PATIENT), ("sat", "unsat"))


def _floors_in(facts: Sequence[Any]) -> list[Any]:
    seen, stack, floors = set(), list(facts), []
    while stack:
        if (term := stack.pop()).get_id() not in seen:
            seen.add(term.get_id())
            stack += term.children()
            if z3.is_to_real(term) and z3.is_to_int(term.arg(0)):
                floors.append(term)
    return floors


def _relaxed(facts: Sequence[Any], floors: Sequence[Any]) -> list[Any]:
    """With each floor a real unknown, bound only by what is true of all floors."""
    pairs = [(floor, z3.FreshReal("floor", floor.ctx)) for floor in floors]
    known = [(z3.substitute(floor.arg(0).arg(0), *pairs), whole) for floor, whole in pairs]
    laws = [
        z3.And(whole <= x, x < whole + 1, z3.Or(whole >= 1, whole == 0, whole <= -1))
        for x, whole in known
    ]
    laws += [z3.Or(a >= b, a + 1 <= b) for (_, a), (_, b) in permutations(known, 2)]
    laws += [
        z3.Or(a + b >= 1, a + b == 0, a + b <= -1) for (_, a), (_, b) in combinations(known, 2)
    ]
    return [*(z3.substitute(fact, *pairs) for fact in facts), *laws]
