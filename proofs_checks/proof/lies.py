"""Truthfulness, from the paths of one walk.

A lie moves the market from a point on one path to a point on another, along the liar's own
coordinates. So one question to Z3 covers all pairs of paths, and the mechanism need not run again.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from proofs_checks.model.market import Market
from proofs_checks.model.money import Exact, fraction
from proofs_checks.proof.closing import NOT_REPRODUCED
from proofs_checks.proof.pieces import Comparison, Finding, Path, Term, Violation
from proofs_checks.proof.question import Question
from proofs_checks.proof.shares import Shares
from proofs_checks.proof.shrinking import smallest_violation
from proofs_checks.proof.space import Space
from proofs_checks.proof.trial import FALSE_BUDGET, Lie, Trial
from proofs_checks.symbolic.linear import Point, all_of, any_of, number_text
from proofs_checks.symbolic.solver import Solver, SolverGaveUpError, Unsat
from proofs_checks.symbolic.volumes import TangledError

FOR_SOME_DRAWS = (
    "a lie pays for some draws, and whether one pays in expectation is not known, as a draw is "
    "compared or multiplied with an amount"
)
_FREE = ["true_utility", "true_cost"]
_MANY_PATHS = 200


class Closed(NamedTuple):
    evidence: list[Unsat]
    terms: list[Term]


class Leads(NamedTuple):
    """Where a lie seems to pay, and what to say if it does not."""

    formula: str
    point: Point
    doubt: str


class LieSearch:
    """The space's unknowns are the truth. Where it has none for her, the market's amounts are."""

    def __init__(
        self,
        space: Space,
        claim: str,
        buyer: int,
        truths: Sequence[Path],
        falsehoods: Sequence[Path],
    ) -> None:
        self._buyer, self._label, liar = (
            buyer,
            f"{claim} of buyer {buyer}",
            space.market.buyers[buyer],
        )
        value, budget, domain = f"value{buyer}", f"budget{buyer}", space.domain
        self._value = value if value in space.names else number_text(liar.value)
        fixed = None if space.names or liar.budget is None else number_text(liar.budget)
        self._budget = budget if budget in space.names else fixed
        false, facts = (
            {value: "false_bid"},
            [space.formula(), domain.value_formula("false_bid", True)],
        )
        if claim == FALSE_BUDGET:
            false[budget] = "false_budget"
            facts.append(domain.budget_formula("false_budget", True))
            facts += [f"(not (= false_budget {self._budget}))"] * bool(self._budget)
        self.solver = Solver(
            [*space.names, *false.values()], all_of(facts), _FREE, shared=not space.names
        )
        self._truth = Shares(self.solver, truths, {})
        self._false = Shares(self.solver, falsehoods, false, apart=True)
        self._large = len(truths) > _MANY_PATHS

    def decide(self, gain: Exact = 0) -> Closed | Leads:
        """Whether some lie gains more than this."""
        enough = f"(+ true_utility {number_text(gain)})"
        each_draw = partial(self._pays_for_some_draw, enough)
        if not (self._truth.draws or self._false.draws):
            return self._decide(each_draw, [], NOT_REPRODUCED)
        with suppress(TangledError):
            # A refused lie has no paths, and so no probability.
            made = f"(> {self._false.total_probability()} 0.0)"
            totals = [f"(not (= {s.total_probability()} 1.0))" for s in (self._truth, self._false)]
            whole = self.solver.decide("the chances add up", all_of([made, any_of(totals)]))
            if isinstance(whole, Unsat):
                on_average = partial(self._pays_on_average, enough, made)
                answer = self._decide(on_average, [Term.EXPECTATION], NOT_REPRODUCED)
                if isinstance(answer, Leads):
                    return answer
                stronger = self._decide(each_draw, [Term.EVERY_DRAW], "")
                if isinstance(stronger, Closed):
                    answer = Closed([*answer.evidence, *stronger.evidence], stronger.terms)
                return Closed([whole, *answer.evidence], answer.terms)
        return self._decide(each_draw, [Term.EVERY_DRAW], FOR_SOME_DRAWS)

    def lies(self, leads: Leads) -> Iterator[tuple[Point, Lie]]:
        for point in self.solver.counterexamples(leads.formula, leads.point):
            budget = fraction(point["false_budget"]) if "false_budget" in point else None
            yield point, Lie(self._buyer, fraction(point["false_bid"]), budget)

    def _decide(self, pays: Callable[[bool], str], terms: list[Term], doubt: str) -> Closed | Leads:
        """Lies over budget are left out only if one of them pays, so that the terms are true."""
        answer = self.solver.decide(self._label, formula := pays(False), self._large)
        if not isinstance(answer, Unsat) and self._budget:
            answer = self.solver.decide(self._label, formula := pays(True), self._large)
            terms = [*terms, Term.WITHIN_BUDGET]
        return (
            Closed([answer], terms) if isinstance(answer, Unsat) else Leads(formula, answer, doubt)
        )

    def _utility(self, units: Exact, payment: str) -> str:
        return f"(- (* {number_text(units)} {self._value}) {payment})"

    def _pays_for_some_draw(self, enough: str, bearably: bool) -> str:
        """The truth's utility and cost are only bounded, which halves Z3's work."""

        def truth(units: Exact, payment: str) -> str:
            cost = [f"(>= {payment} true_cost)"] * bearably
            return all_of([f"(<= {self._utility(units, payment)} true_utility)", *cost])

        def lie(units: Exact, payment: str) -> str:
            cost = [f"(or (<= {payment} {self._budget}) (<= {payment} true_cost))"] * bearably
            return all_of([f"(> {self._utility(units, payment)} {enough})", *cost])

        sides = (self._truth, truth), (self._false, lie)
        return all_of(shares.on_some_path(self._buyer, fact) for shares, fact in sides)

    def _pays_on_average(self, enough: str, made: str, bearably: bool) -> str:
        truth, lie, buyer = self._truth, self._false, self._buyer
        facts = [
            made,
            f"(= true_utility {truth.expected(buyer, self._utility)})",
            f"(> {lie.expected(buyer, self._utility)} {enough})",
        ]
        if bearably:
            true_cost, false_cost = (s.expected(buyer, lambda _, paid: paid) for s in (truth, lie))
            within = lie.always_within(buyer, str(self._budget))
            facts.append(f"(or {within} (<= {false_cost} {true_cost}))")
        return all_of(facts)


def check_lies(question: Question, template: Market, piece: Comparison) -> Finding:
    space, finding = Space.of_everyone(question.domain, template), Finding(digest=question.digest())
    try:
        search = LieSearch(space, piece.claim, piece.buyer, piece.paths, piece.paths)
        answer = search.decide()
    except SolverGaveUpError as error:
        return Finding(obstacles={piece.claim: str(error)}, gave_up=True)
    if isinstance(answer, Closed):
        finding.closed[piece.claim], finding.terms = answer
    else:
        leads = (
            Trial(piece.claim, space.market_at(point), lie) for point, lie in search.lies(answer)
        )
        if verdict := smallest_violation(question.referee(), question.mechanism(piece.kind), leads):
            finding.violations[piece.claim] = Violation.of(verdict)
        else:
            finding.obstacles[piece.claim] = answer.doubt
    finding.script = search.solver.script if question.export else ""
    return finding
