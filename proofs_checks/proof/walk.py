"""Covering a supply's space of values and budgets with paths, and closing claims on them.

Z3 names a point that no path covers yet, the mechanism runs there on symbols, and the comparisons
that it made are the next path. So comparisons cost no solver call, and a path costs one. When Z3
finds no such point, that answer is itself the proof that nothing was left out.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from proofs_checks.checks import CLAIMS, meaningless
from proofs_checks.checks.case import Case
from proofs_checks.model.market import Market, indexed
from proofs_checks.model.money import money_text
from proofs_checks.model.supply_view import Decision, SupplyView
from proofs_checks.model.trace import Step
from proofs_checks.proof.breaches import (
    Allocations,
    SymbolicCase,
    TooManyAllocationsError,
    other_payments,
)
from proofs_checks.proof.pieces import Amounts, Finding, Path, Question, Violation, Walk
from proofs_checks.proof.trial import Trial, replay, smallest_violation
from proofs_checks.symbolic.linear import Inequality, Region, all_of, any_of, form_text, negated
from proofs_checks.symbolic.recorder import OutOfReach, Recorder
from proofs_checks.symbolic.solver import Solver, SolverGaveUpError
from proofs_checks.symbolic.symbols import form_of, symbols_of
from proofs_checks.symbolic.terms import Term

PATHS_PER_PIECE = 1000
_MOST_OBSTACLES = 25
NOT_REPRODUCED = "Z3's counterexample did not reproduce on real numbers"

_Breaches = tuple[tuple[str, str], ...]  # a claim, and the formula that breaks it


def walk(question: Question, template: Market, piece: Walk) -> Finding:
    walker = _Walker(question, template)
    try:
        walker.cover(piece)
        walker.close_claims()
    except SolverGaveUpError as error:
        walker.obstruct(question.names, str(error))
    if question.export:
        walker.finding.script = "\n".join(walker.solver.script)
    return walker.finding


class _Walker:
    def __init__(self, question: Question, template: Market) -> None:
        self.question, self.template = question, template
        self.mechanism = question.load()
        self.ids, self.supply = indexed(template).ids, indexed(template).polymatroid
        self.solver = Solver(question.unknowns(len(self.ids)), other_payments(len(self.ids)))
        self.finding = Finding()
        self.allocations = Allocations(self.supply)
        needed = {need: CLAIMS[need] for claim in question.claims.values() for need in claim.needs}
        if question.lies:  # a proof of truthfulness says so if the truth can be over budget
            needed["budget_feasibility"] = CLAIMS["budget_feasibility"]
        self.claims = {**needed, **question.claims}
        self.regions: defaultdict[_Breaches, list[str]] = defaultdict(list)
        self.by_outcome: dict[object, _Breaches] = {}

    def obstruct(self, names: Sequence[str], reason: str) -> None:
        for name in names:
            self.finding.obstacles.setdefault(name, reason)

    def cover(self, piece: Walk) -> None:
        # A solver of its own: excluded regions would hide the counterexamples inside them.
        scout = Solver(self.solver.names)
        scout.state(f"(assert {scout.region(piece.prefix)})")
        for region in piece.known:
            scout.exclude(region)
        obstacles = 0
        while point := scout.point():
            recorder = Recorder(point, self.supply)
            obstacles += not self.follow(recorder, point)
            scout.exclude(tuple(recorder.conditions))
            if recorder.endless or obstacles >= _MOST_OBSTACLES:
                self.finding.abandoned = True
                return
            if len(self.finding.paths) >= PATHS_PER_PIECE and not self.question.export:
                self.finding.split = _halving([path.region for path in self.finding.paths])
                if self.finding.split:
                    return
        if not obstacles and not piece.known:
            covered = any_of([self.solver.region(path.region) for path in self.finding.paths])
            self.solver.closed("the paths cover the whole space", f"(not {covered})")

    def follow(self, recorder: Recorder, point: list[Fraction]) -> bool:
        """Run one path, and note under which conditions it would break each claim."""
        values, budgets = self.question.split(symbols_of(recorder), len(self.ids))
        attempt = self.mechanism.attempt(recorder, values, budgets, SupplyView(self.template))
        if (decision := attempt.decision) is None:
            if attempt.crashed and not self.finding.obstacles:
                self.finding.crash = Amounts.of(self.question.market_at(self.template, point))
            self.finding.out_of_reach = True
            self.obstruct(self.question.names, str(attempt.obstacle))
            return False
        case = Case(self.ids, self.supply, values, budgets, *decision, 0)
        self.follow_branching_claims(case, point)
        path = Path(
            tuple(recorder.conditions),
            tuple(map(money_text, decision.units)),
            tuple(tuple(map(money_text, form_of(p, recorder))) for p in decision.payments),
        )
        self.finding.paths.append(path)
        outcome = (path.units, path.payments)
        if outcome not in self.by_outcome:
            self.by_outcome[outcome] = self.breaches(recorder, decision, traced=False)
        for breaches in self.by_outcome[outcome], self.breaches(recorder, decision, traced=True):
            if breaches:
                self.regions[breaches].append(self.solver.region(path.region))
        return True

    def follow_branching_claims(self, case: Case, point: list[Fraction]) -> None:
        """These run on the symbols like the mechanism, so their comparisons join the path."""
        for name, claim in self.question.claims.items():
            if claim.branches and name not in self.finding.violations:
                trial = Trial(name, self.question.market_at(self.template, point))
                verdict = replay(self.mechanism, self.claims, trial)
                if verdict.witness:
                    self.refute(name, point)
                    continue
                try:
                    verdict = claim.check(case) if verdict.status == "holds" else verdict
                except OutOfReach as obstacle:
                    self.obstruct([name], str(obstacle))
                if verdict.status != "holds":
                    self.obstruct([name], str(verdict.reason))

    def breaches(self, recorder: Recorder, decision: Decision, traced: bool) -> _Breaches:
        claims = {
            n: c for n, c in self.claims.items() if c.needs_trace == traced and not c.branches
        }
        if not claims:
            return ()

        def term(amount: Any) -> Term:
            return Term(form_text(form_of(amount, recorder), self.solver.names))

        trace = [
            Step(step.event, term(step.price), step.buyer, step.demand, None, step.drop_outs)
            for step in decision.trace or ()
            if traced and step.drop_outs
        ]
        values, budgets = self.question.split([Term(x) for x in self.solver.names], len(self.ids))
        payments = [term(payment) for payment in decision.payments]
        case = SymbolicCase(
            self.ids,
            self.supply,
            values,
            budgets,
            decision.units,
            payments,
            trace,
            0,
            self.allocations,
        )
        found = []
        for name, claim in claims.items():
            excuses = [case.breach_of(need, CLAIMS[need]) for need in claim.needs]
            if "true" in excuses:
                continue
            try:
                breach = case.breach_of(name, claim)
            except TooManyAllocationsError as error:
                self.obstruct([name], str(error))
                continue
            if breach != "false":
                meant = [f"(not {excuse})" for excuse in excuses if excuse != "false"]
                found.append((name, all_of([breach, *meant])))
        return tuple(found)

    def close_claims(self) -> None:
        settled = self.finding.violations.keys()
        for breaches, regions in self.regions.items():
            where = any_of(regions)
            pending = [(name, breach) for name, breach in breaches if name not in settled]
            label = ", ".join(name for name, _ in pending)
            together = any_of(breach for _, breach in pending)
            if pending and self.solver.solution(label, all_of([where, together])):
                for name, breach in pending:
                    if point := self.solver.counterexample(name, all_of([where, breach])):
                        self.refute(name, point)
        for name, claim in self.question.claims.items():
            for need in claim.needs:
                if need in settled:
                    self.obstruct([name], f"{meaningless(need)}, and {need} is violated")
                elif need in self.finding.obstacles:
                    self.obstruct([name], self.finding.obstacles[need])

    def refute(self, name: str, point: list[Fraction]) -> None:
        trial = Trial(name, self.question.market_at(self.template, point))
        if verdict := smallest_violation(self.mechanism, self.claims, trial):
            self.finding.violations[name] = Violation.of(verdict)
        else:
            self.obstruct([name], NOT_REPRODUCED)


def _halving(regions: Sequence[Region]) -> Inequality | None:
    """The comparison that has sent the most paths down each of its two sides."""
    seen = Counter(condition for region in regions for condition in region)
    best = max(seen, key=lambda condition: min(seen[condition], seen[negated(condition)]))
    return best if seen[negated(best)] else None
