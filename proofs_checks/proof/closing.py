"""Closing the claims about one outcome on the paths of a walk.

Each path gives, for each claim, the condition under which it would be broken there. A claim is
closed only if every path gave one, and Z3 found that none can be met.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, cast

from proofs_checks.checks import CLAIMS, Claim, meaningless
from proofs_checks.checks.case import case_on
from proofs_checks.harness.mechanism import Mechanism, MechanismError
from proofs_checks.harness.stage import Trait
from proofs_checks.model.errors import InputError
from proofs_checks.model.supply_view import Decision, SupplyView
from proofs_checks.model.trace import Step
from proofs_checks.proof.breaches import (
    SymbolicCase,
    TooManyAllocationsError,
    other_payments,
    symbolic_case,
)
from proofs_checks.proof.pieces import Finding, Path, Violation
from proofs_checks.proof.question import Question
from proofs_checks.proof.scout import Run
from proofs_checks.proof.shrinking import smallest_violation
from proofs_checks.proof.space import Space
from proofs_checks.proof.trial import Trial
from proofs_checks.symbolic.linear import Point, all_of, any_of, form_text
from proofs_checks.symbolic.recorder import OutOfReach
from proofs_checks.symbolic.solver import Solver, SolverGaveUpError, Unsat
from proofs_checks.symbolic.symbols import form_of
from proofs_checks.symbolic.terms import Term

NOT_REPRODUCED = "Z3's counterexample did not reproduce on real numbers"
OVERCHARGE = "budget_feasibility"

_Breaches = tuple[tuple[str, str], ...]  # a claim, and the formula that breaks it


class Closer:
    def __init__(
        self, question: Question, mechanism: Mechanism, space: Space, finding: Finding
    ) -> None:
        self._mechanism, self._space, self._finding = mechanism, space, finding
        needs = [need for claim in question.claims.values() for need in claim.needs]
        if question.lies:  # a proof of truthfulness says so if the truth can be over budget
            needs.append(OVERCHARGE)
        self._claims = {**{need: CLAIMS[need] for need in needs}, **question.claims}
        self._referee = replace(question.referee(), claims=self._claims)
        free = other_payments(len(space.market.buyers))
        lying = space.names if question.export else ()  # an export also asks about the lies' cover
        self.solver = Solver(space.names, space.formula(lying), free)
        self._honest = [space.formula()] * bool(lying)
        self._regions: defaultdict[_Breaches, list[str]] = defaultdict(list)
        self._by_outcome: dict[object, _Breaches] = {}
        self._paths, self._answered = 0, Counter[str]()

    def add(self, run: Run, decision: Decision) -> Path:
        self._paths += 1
        branching = [name for name, claim in self._claims.items() if claim.branches]
        for name in (*branching, *self._referee.own):
            if name not in self._finding.violations and self._holds_all_along(name, run, decision):
                self._answered[name] += 1
        path = Path.of(run.recorder.region, decision)
        if (outcome := (path.units, path.payments)) not in self._by_outcome:
            self._by_outcome[outcome] = self._breaches(decision, traced=False)
        for breaches in self._by_outcome[outcome], self._breaches(decision, traced=True):
            self._answered.update(name for name, _ in breaches)
            if possible := tuple(breach for breach in breaches if breach[1] != "false"):
                self._regions[possible].append(self.solver.region(path.region))
        return path

    def close(self, settled: frozenset[str]) -> None:
        """Nothing is asked about the claims that are `settled`, so they are not closed."""
        finding = self._finding
        evidence: dict[str, list[Unsat]] = {
            name: []
            for name in (*self._claims, *self._referee.own)
            if self._answered[name] == self._paths and name not in settled
        }
        for breaches, regions in self._regions.items():
            where = all_of([*self._honest, any_of(regions)])
            known = settled | finding.violations.keys()
            pending = {name: breach for name, breach in breaches if name not in known}
            together = (
                self._decide(pending, all_of([where, any_of(pending.values())]))
                if pending
                else None
            )
            for name, breach in breaches:
                answer = together if name in pending else None
                if isinstance(answer, dict):
                    answer = self._decide([name], formula := all_of([where, breach]))
                    if isinstance(answer, dict):
                        self._refute(name, self.solver.counterexamples(formula, answer))
                if isinstance(answer, Unsat) and name in evidence:
                    evidence[name].append(answer)
                else:
                    evidence.pop(name, None)
        for name, answers in evidence.items():
            needs = self._claims[name].needs if name in self._claims else ()
            if all(need in evidence for need in needs):
                finding.closed[name] = answers
        for name, claim in self._claims.items():
            for need in claim.needs:
                if need in finding.violations:
                    finding.obstruct([name], f"{meaningless(need)}, and {need} is violated")
                elif need in finding.obstacles:
                    finding.obstruct([name], finding.obstacles[need])

    def _decide(self, names: Iterable[str], formula: str) -> Point | Unsat | None:
        try:
            return self.solver.decide(", ".join(names), formula)
        except SolverGaveUpError as error:
            self._finding.obstruct(list(names), str(error))
            self._finding.gave_up = True
            return None

    def _holds_all_along(self, name: str, run: Run, decision: Decision) -> bool:
        """Such a claim runs on the symbols like the mechanism, so its comparisons join the path."""
        point, rewind = run.recorder.point, run.recorder.rewinder()
        try:
            verdict = self._referee.verdict(self._mechanism.read_exactly, self._trial(name, point))
            if verdict.status == "violated" and self._refute(name, [point]):
                return False
            obstacle = (
                self._obstacle_to(name, run, decision)
                if verdict.status == "holds"
                else verdict.reason or NOT_REPRODUCED
            )
        except (OutOfReach, MechanismError) as error:
            obstacle = str(error)
        except InputError:
            raise
        except Exception as error:
            obstacle = _failure(error)
        if obstacle:
            self._finding.obstruct([name], obstacle)
        if run.recorder.obstacle:
            rewind()  # the path is whole without the claim's comparisons
        return not obstacle

    def _obstacle_to(self, name: str, run: Run, decision: Decision) -> str | None:
        market = self._space.market
        if own := self._referee.own.get(name):
            attempt = own.attempt(
                run.recorder, run.bids, run.budgets, SupplyView(market), *decision[:2]
            )
            self._finding.traits = sorted({*self._finding.traits, *attempt.traits - {Trait.TYPED}})
            answer = attempt.decision or attempt.tipped
            return None if answer and answer.units[0] else attempt.obstacle or NOT_REPRODUCED
        case = case_on(market, cast(Any, run.bids), run.budgets, *decision, self._referee.tick)
        verdict = self._claims[name].check(case)
        return None if verdict.status == "holds" else verdict.reason or NOT_REPRODUCED

    def _breaches(self, decision: Decision, traced: bool) -> _Breaches:
        claims = {
            n: c for n, c in self._claims.items() if c.needs_trace == traced and not c.branches
        }
        if not claims:
            return ()
        trace = [
            Step(step.event, _term(step.price), step.buyer, step.demand, None, step.drop_outs)
            for step in decision.trace or ()
            if traced and step.drop_outs
        ]
        buyers = range(len(decision.units))
        case = symbolic_case(
            self._space.market,
            [Term(f"value{i}") for i in buyers],
            [Term(f"budget{i}") if self._space.domain.budgets else None for i in buyers],
            decision.units,
            [*map(_term, decision.payments)],
            trace,
            self._referee.tick,
        )
        found = []
        for name, claim in claims.items():
            try:
                found.append((name, _breach(case, name, claim)))
            except TooManyAllocationsError as error:
                self._finding.obstruct([name], str(error))
            except Exception as error:
                self._finding.obstruct([name], _failure(error))
        return tuple(found)

    def _trial(self, name: str, point: Point) -> Trial:
        return Trial(name, self._space.market_at(point), draws=point)

    def _refute(self, name: str, points: Iterable[Point]) -> bool:
        leads = (self._trial(name, point) for point in points)
        if verdict := smallest_violation(self._referee, self._mechanism, leads):
            self._finding.violations[name] = Violation.of(verdict)
        else:
            self._finding.obstruct([name], NOT_REPRODUCED)
        return bool(verdict)


def _breach(case: SymbolicCase, name: str, claim: Claim) -> str:
    """Where a claim's needs fail it is not broken, but neither is it closed."""
    excuses = [case.breach_of(need, CLAIMS[need]) for need in claim.needs]
    if "true" in excuses or (breach := case.breach_of(name, claim)) == "false":
        return "false"
    return all_of([breach, *(f"(not {excuse})" for excuse in excuses if excuse != "false")])


def _term(amount: object) -> Term:
    return Term(form_text(form_of(amount)))


def _failure(error: Exception) -> str:
    return f"the check failed with {type(error).__name__}: {error}"
