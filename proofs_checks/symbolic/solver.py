"""A conversation with Z3 in SMT-LIB, so that what is exported is what was asked."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction

import z3

from proofs_checks.model.money import parse_money
from proofs_checks.symbolic.linear import (
    Inequality,
    Region,
    all_of,
    any_of,
    inequality_text,
    number_text,
)

_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_ROUND_LADDERS = [
    [Fraction(k, parts) for k in range(1, top * parts + 1)]
    for top, parts in ((2, 1), (3, 1), (4, 1), (6, 1), (10, 1), (20, 1), (5, 2))
]
_ROUNDING_EFFORT = 1_000_000  # Z3's own count of steps, which unlike seconds is repeatable


class SolverGaveUpError(Exception):
    """Z3 answered neither sat nor unsat."""


class Solver:
    """The unknowns in `names` are positive reals. Those in `free` are any reals."""

    def __init__(self, names: Sequence[str], free: Sequence[str] = ()) -> None:
        self.names, self._free = list(names), free
        self._context = z3.Context()
        self._atoms: dict[tuple[Inequality, tuple[str, ...]], str] = {}
        self._regions: dict[tuple[Region, tuple[str, ...]], str] = {}
        self.script: list[str] = []  # the definitions, and each question that was answered unsat
        self._send("(set-logic QF_LRA)")
        self.state("(define-fun lesser ((a Real) (b Real)) Real (ite (< b a) b a))")
        for name in (*names, *free):
            self.state(f"(declare-fun {name} () Real)")
        self.state(f"(assert {all_of(f'(> {name} 0.0)' for name in names)})")

    def state(self, command: str) -> None:
        self.script.append(command)
        self._send(command)

    def region(self, region: Region, names: Sequence[str] | None = None) -> str:
        """A short name for a region, over these variables or else the solver's own."""
        over = tuple(names or self.names)
        if (region, over) not in self._regions:
            name = self._regions[region, over] = f"region{len(self._regions)}"
            atoms = all_of([self._atom(condition, over) for condition in region])
            self.state(f"(define-fun {name} () Bool {atoms})")
        return self._regions[region, over]

    def _atom(self, condition: Inequality, names: tuple[str, ...]) -> str:
        if (condition, names) not in self._atoms:
            name = self._atoms[condition, names] = f"test{len(self._atoms)}"
            self.state(f"(define-fun {name} () Bool {inequality_text(condition, names)})")
        return self._atoms[condition, names]

    def point(self) -> list[Fraction] | None:
        """Values of the unknowns that meet all that is asserted, if there are any."""
        answer = self._send("(check-sat)").strip()
        if answer == "unsat":
            return None
        if answer != "sat":
            reason = self._send("(get-info :reason-unknown)").strip()
            if "keyboard" in reason:
                raise KeyboardInterrupt
            raise SolverGaveUpError(f"Z3 answered {answer} {reason}")
        values = self._send(f"(get-value ({' '.join(self.names)}))")
        parts = re.split(r"\((?:" + "|".join(self.names) + r")\s", values)[1:]
        numbers = [[parse_money(n) for n in _NUMBER.findall(part)] for part in parts]
        return [top / (bottom[0] if bottom else 1) for top, *bottom in numbers]

    def solution(self, label: str, formula: str) -> list[Fraction] | None:
        """A point at which `formula` is true. If there is none, that goes into the script."""
        with self.assuming(formula):
            if (point := self.point()) is None:
                self.closed(label, formula)
        return point

    def counterexample(self, label: str, formula: str) -> list[Fraction] | None:
        """A point at which `formula` is true, in round numbers if that can be had cheaply."""
        point = self.solution(label, formula)
        return point and (self._round_point(formula) or point)

    def closed(self, label: str, formula: str) -> None:
        """Put a formula that was found unsatisfiable into the script, for a second opinion."""
        self.script.append(
            f"; {label}: expect unsat\n(push 1)\n(assert {formula})\n(check-sat)\n(pop 1)"
        )

    def exclude(self, region: Region) -> None:
        self._send(f"(assert (not {self.region(region)}))")

    @contextmanager
    def assuming(self, formula: str) -> Iterator[None]:
        self._send(f"(push 1)(assert {formula})")
        try:
            yield
        finally:
            self._send("(pop 1)")

    def _round_point(self, formula: str) -> list[Fraction] | None:
        # A solver that has met its limit of effort stays spent, so this one is for single use.
        spare = Solver(self.names, self._free)
        spare._send("".join(c for c in self.script[len(spare.script) :] if c.startswith("(")))
        spare._send(
            f"(assert {formula})(set-option :reproducible-resource-limit {_ROUNDING_EFFORT})"
        )
        with suppress(SolverGaveUpError):
            for ladder in _ROUND_LADDERS:
                rungs = [any_of(f"(= {x} {number_text(k)})" for k in ladder) for x in self.names]
                with spare.assuming(all_of(rungs)):
                    if point := spare.point():
                        return point
        return None

    def _send(self, commands: str) -> str:
        try:
            return str(z3.Z3_eval_smtlib2_string(self._context.ref(), commands))
        except z3.Z3Exception as error:
            raise SolverGaveUpError(f"Z3 failed: {error}") from None
