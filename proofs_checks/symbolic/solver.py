"""A conversation with Z3 in SMT-LIB, so that what is exported is what was asked."""

import hashlib
import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import Any

import msgspec
import z3

from proofs_checks.model.money import parse_money
from proofs_checks.symbolic.hard_questions import variants
from proofs_checks.symbolic.interrupts import stop_if_interrupted
from proofs_checks.symbolic.linear import (
    Point,
    Region,
    all_of,
    any_of,
    condition_text,
    number_text,
    renamed,
)
from proofs_checks.symbolic.recorder import DRAW, TIE

_FUNCTIONS = {
    "lesser": "((a Real) (b Real)) Real (ite (< b a) b a)",
    "whole": "((a Real)) Real (to_real (to_int a))",
    "times": "((a Real) (b Real)) Real (* a b)",
    "over": "((a Real) (b Real)) Real (/ a b)",
}
_STEMS = (*_FUNCTIONS, DRAW, TIE)
_ON_DEMAND = re.compile(rf"\b(?:{'|'.join(_FUNCTIONS)}|(?:false_)?(?:{DRAW}|{TIE})[\d_]+)\b")
_LADDERS = [
    [Fraction(k, parts) for k in range(top * parts + 1)]
    for top, parts in ((2, 1), (3, 1), (4, 1), (6, 1), (10, 1), (20, 1), (5, 2))
]
_ROUNDING_EFFORT = 1_000_000  # Z3's own count of steps, which unlike seconds is repeatable
_FIRST_EFFORT = 100_000  # with floors, after which the question is asked in other ways
_NEVER = 2**32 - 1
_MOST_COUNTEREXAMPLES = 8
_THREAD = threading.local()


class SolverGaveUpError(Exception):
    """Z3 answered neither sat nor unsat."""


class Unsat(msgspec.Struct, frozen=True, array_like=True):
    """Z3's word that a question has no solution. Only a `Solver` makes one."""

    question: str  # its digest


class Solver:
    """`names` are the unknowns of a point, and `free` further reals. `domain` binds them all.

    Draws and the orders of ties are declared when they first appear, and are part of a point.
    """

    def __init__(
        self,
        names: Sequence[str],
        domain: str,
        free: Sequence[str] = (),
        beside: "Solver | None" = None,
        shared: bool = False,
    ) -> None:
        """A fresh context costs milliseconds, but makes the points depend on nothing before."""
        if shared and not hasattr(_THREAD, "context"):
            _THREAD.context = z3.Context()
        self._context: Any = (
            beside._context if beside else _THREAD.context if shared else z3.Context()
        )
        self._solver = self._for_linear_reals()
        self._amounts = list(names)
        self._unknowns = {name: z3.Real(name, self._context) for name in names}
        self._known: set[str] = set()
        self._names: dict[str, str] = {}
        self._switches: dict[str, Any] = {}
        self._gaps, self._patient = False, True
        self._sent: list[str] = []  # all but the questions themselves
        self._unsent: list[str] = []
        self._tests: dict[tuple[object, ...], str] = {}
        self._definitions: list[str] = []
        self._script: list[str] = []  # the definitions, and each question that was answered unsat
        self._state("\n".join(f"(declare-fun {name} () Real)" for name in (*names, *free)))
        self.require(domain)

    @property
    def script(self) -> str:
        numbers = "IRA" if "whole" in self._known else "RA"
        return "\n".join(
            [f"(set-logic QF_{'N' if self.nonlinear else 'L'}{numbers})", *self._script, ""]
        )

    @property
    def nonlinear(self) -> bool:
        return not self._known.isdisjoint(("times", "over"))

    @property
    def is_linear(self) -> bool:
        """Whether there are neither products nor floors."""
        return not self.nonlinear and "whole" not in self._known

    def require(self, formula: str) -> None:
        self._state(f"(assert {self._prepared(formula)})")

    def region(self, region: Region, names: Mapping[str, str] | None = None) -> str:
        """A short name for a region, with some of its unknowns given other `names`."""
        renaming = tuple((names or {}).items())
        for condition in region:
            if (condition, renaming) not in self._tests:
                text = renamed(condition_text(condition), names or {})
                self._tests[condition, renaming] = self._named("test", text)
        return self._named("region", all_of([self._tests[c, renaming] for c in region]))

    def exclude(self, region: str, accounted_for: bool = True) -> None:
        """Look elsewhere from now on. After a gap, `elsewhere` no longer vouches for anything."""
        self._gaps |= not accounted_for
        self._send(f"(assert (not {self._prepared(region)}))")

    def elsewhere(self, formula: str = "true") -> Point | Unsat | None:
        """A point outside all that is excluded. If there is none, and no gap, Z3's word for it."""
        if formula not in self._switches:  # unlike a `push`, this keeps what Z3 has learnt
            name = f"within{len(self._switches)}"
            self._send(
                f"(declare-fun {name} () Bool)(assert (=> {name} {self._prepared(formula)}))"
            )
            self._switches[formula] = z3.Bool(name, self._context)
        point = self._point(self._switches[formula])
        return point if point is not None else None if self._gaps else self._unsat(formula)

    def decide(self, label: str, formula: str, large: bool = False) -> Point | Unsat:
        """A point at which `formula` is true. If there is none, that goes into the script."""
        self._prepared(formula)
        with self._afresh(formula) if large and self.is_linear else self._assuming(formula):
            point = self._point()
        if point is None:
            self.export(label, formula)
        return self._unsat(formula) if point is None else point

    def export(self, label: str, formula: str) -> None:
        """Put a formula that was found unsatisfiable into the script, for a second opinion."""
        asserted = f"(push 1)\n(assert {self._prepared(formula)})\n(check-sat)\n(pop 1)"
        self._script.append(f"; {' '.join(ascii(label)[1:-1].split())}: expect unsat\n{asserted}")

    def counterexamples(self, formula: str, first: Point) -> Iterator[Point]:
        """Points at which `formula` is true, as `first` is: one in round numbers if that can be
        had cheaply, and then some in general position, where rounding tips nothing."""
        spare = Solver((), "true", beside=self)
        spare._unknowns, spare._known = self._unknowns, self._known
        spare._patient = False
        if not self.is_linear:
            spare._go_beyond_linear()
        spare._send("".join(self._definitions) + f"(assert {formula})")
        spare._solver.set(
            rlimit=_ROUNDING_EFFORT, timeout=500 if "whole" in self._known else _NEVER
        )
        with suppress(SolverGaveUpError):
            for ladder in _LADDERS:
                rungs = (any_of(f"(= {x} {number_text(k)})" for k in ladder) for x in self._amounts)
                if not isinstance(point := spare.decide("", all_of(rungs)), Unsat):
                    yield point
                    break
        yield first
        with suppress(SolverGaveUpError):
            for _ in range(_MOST_COUNTEREXAMPLES):
                moved = [f"(not (= {x} {number_text(k)}))" for x, k in first.items()]
                answers = (spare.decide("", some(moved)) for some in (all_of, any_of))
                if (other := next((a for a in answers if not isinstance(a, Unsat)), None)) is None:
                    return
                spare.require(any_of(moved))
                yield (first := other)

    def _unsat(self, formula: str) -> Unsat:
        return Unsat(hashlib.sha256(formula.encode()).hexdigest()[:16])

    def _named(self, kind: str, formula: str) -> str:
        if formula not in self._names:
            self._names[formula] = name = f"{kind}{len(self._names)}"
            body = formula if kind == "region" else self._prepared(formula)
            self._state(f"(define-fun {name} () Bool {body})")
        return self._names[formula]

    def _prepared(self, formula: str) -> str:
        if not any(stem in formula and stem not in self._known for stem in _STEMS):
            return formula
        for word in _ON_DEMAND.findall(formula):
            if word in self._known:
                continue
            self._known.add(word)
            if word not in _FUNCTIONS:
                self._unknowns[word] = z3.Real(word, self._context)
                self._state(
                    f"(declare-fun {word} () Real)\n(assert (and (<= 0.0 {word}) (< {word} 1.0)))"
                )
                continue
            self._state(f"(define-fun {word} {_FUNCTIONS[word]})")
            if word != "lesser":
                self._go_beyond_linear()
        return formula

    def _go_beyond_linear(self) -> None:
        """Z3's solver for linear reals is the quickest, but knows nothing else."""
        self._solver, self._unsent = z3.SimpleSolver(ctx=self._context), list(self._sent)
        self._solver.set(ctrl_c=False, rlimit=_FIRST_EFFORT, timeout=500)

    def _state(self, command: str) -> None:
        self._definitions.append(command)
        self._script.append(command)
        self._send(command)

    @contextmanager
    def _assuming(self, formula: str) -> Iterator[None]:
        self._flush()
        self._solver.push()
        try:
            self._unsent.append(f"(assert {formula})")
            yield
        finally:
            self._solver.pop()

    @contextmanager
    def _afresh(self, formula: str) -> Iterator[None]:
        """Z3 simplifies a question first only if it is the one question that it gets."""
        kept = self._solver, self._unsent
        self._solver, self._unsent = self._for_linear_reals(), [*self._sent, f"(assert {formula})"]
        self._solver.set("arith.propagation_mode", 0)  # it costs more than it saves, on many paths
        try:
            yield
        finally:
            self._solver, self._unsent = kept

    def _for_linear_reals(self) -> Any:
        solver = z3.SolverFor("QF_LRA", self._context)
        solver.set(ctrl_c=False)  # or Z3 takes Ctrl-C for a reason to give up
        return solver

    def _point(self, *switches: Any) -> Point | None:
        self._flush()
        solver = self._solver
        answer = "unknown" if self.nonlinear else self._check(solver, switches)
        if answer == "unknown" and (self.nonlinear or ("whole" in self._known and self._patient)):
            facts, unknowns = [*solver.assertions(), *switches], list(self._unknowns.values())
            for solver, conclusive in variants(facts, unknowns, self._context, self.nonlinear):
                if (answer := self._check(solver, ())) in conclusive:
                    break
        if answer == "unsat":
            return None
        if answer != "sat":
            raise SolverGaveUpError(self._why(f"Z3 answered {answer} ({solver.reason_unknown()})"))
        # Z3's wrappers would cost more than its answer, and its printing follows global settings.
        model, context, value, point = solver.model(), self._context.ref(), (z3.Ast * 1)(), {}
        for name, unknown in self._unknowns.items():
            z3.Z3_model_eval(context, model.model, unknown.ast, True, value)
            if not z3.Z3_is_numeral_ast(context, value[0]):
                raise SolverGaveUpError(self._why("Z3 found only an irrational point"))
            point[name] = parse_money(z3.Z3_get_numeral_string(context, value[0]))
        return point

    def _why(self, words: str) -> str:
        if self.nonlinear:
            return f"{words} on a product of amounts; try --budgets, or --step with --max-value"
        return f"{words} on whole numbers; try --max-value" if "whole" in self._known else words

    def _check(self, solver: Any, switches: Sequence[Any]) -> str:
        stop_if_interrupted()
        try:
            assumed = (z3.Ast * len(switches))(*(switch.as_ast() for switch in switches))
            answer = z3.Z3_solver_check_assumptions(
                self._context.ref(), solver.solver, len(switches), assumed
            )
            return str(z3.CheckSatResult(answer))
        except z3.Z3Exception as error:
            raise SolverGaveUpError(f"Z3 failed: {error}") from None

    def _send(self, commands: str) -> None:
        self._sent.append(commands)
        self._unsent.append(commands)

    def _flush(self) -> None:
        """In one go, as each parse has a cost of its own."""
        commands, self._unsent = "".join(self._unsent), []
        try:
            self._solver.from_string(commands)
        except z3.Z3Exception as error:
            raise SolverGaveUpError(f"Z3 failed: {error}") from None
