"""Truthfulness, from the paths of one walk.

A lie moves the market from a point on one path to a point on another, along the liar's own
coordinates. So one question to Z3 covers all pairs of paths, and the mechanism need not run again.
Paths that give the liar the same units and payment are joined.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from gmpy2 import mpq

from proofs_checks.harness.mechanism import Mechanism
from proofs_checks.model.market import Market, indexed
from proofs_checks.model.money import Amount
from proofs_checks.model.supply_view import SupplyView
from proofs_checks.proof.pieces import Finding, LieCheck, Question, Violation
from proofs_checks.proof.trial import FALSE_BUDGET, Lie, Trial, smallest_violation
from proofs_checks.proof.walk import NOT_REPRODUCED
from proofs_checks.symbolic.linear import Region, all_of, any_of, form_text, number_text
from proofs_checks.symbolic.recorder import Recorder
from proofs_checks.symbolic.solver import Solver, SolverGaveUpError
from proofs_checks.symbolic.symbols import form_of, symbols_of


def check_lies(question: Question, template: Market, piece: LieCheck) -> Finding:
    size, i = len(template.buyers), piece.buyer
    truth = question.unknowns(size)
    false = {f"value{i}": "false_bid"}
    if piece.claim == FALSE_BUDGET:
        false[f"budget{i}"] = "false_budget"
    solver = Solver(
        [*truth, *false.values()], ["true_utility", "false_utility", "true_cost", "false_cost"]
    )
    bundles: defaultdict[tuple[str, tuple[str, ...]], list[Region]] = defaultdict(list)
    for path in piece.paths:
        bundles[path.units[i], path.payments[i]].append(path.region)

    def outcome(names: Sequence[str], side: str) -> str:
        options = []
        for (units, form), regions in bundles.items():
            payment = form_text(tuple(map(mpq, form)), names)
            facts = [
                any_of([solver.region(region, names) for region in regions]),
                f"(= {side}_cost {payment})",
                f"(= {side}_utility (- (* {number_text(mpq(units))} value{i}) {side}_cost))",
            ]
            options.append(all_of(facts))
        return any_of(options)

    facts = [
        outcome(truth, "true"),
        outcome([false.get(name, name) for name in truth], "false"),
        "(> false_utility true_utility)",
    ]
    if question.budgets:
        facts.append(f"(or (<= false_cost budget{i}) (<= false_cost true_cost))")
    if piece.claim == FALSE_BUDGET:
        facts.append(f"(not (= false_budget budget{i}))")
    finding = Finding()
    try:
        point = solver.counterexample(f"{piece.claim} of buyer {i}", all_of(facts))
    except SolverGaveUpError as error:
        point, finding.obstacles[piece.claim] = None, str(error)
    if point:
        trial = Trial(
            piece.claim, question.market_at(template, point), Lie(i, *point[len(truth) :])
        )
        if verdict := smallest_violation(question.load(), {}, trial):
            finding.violations[piece.claim] = Violation.of(verdict)
        else:
            finding.obstacles[piece.claim] = NOT_REPRODUCED
    finding.script = "\n".join(solver.script) if question.export else ""
    return finding


def false_budget_on(
    mechanism: Mechanism, market: Market, buyer: int, utility: Fraction, most: Fraction | None
) -> tuple[Lie | None, str | None]:
    """On one market: a bid and a false budget that beat `utility` at a cost of at most `most`,
    or else what kept us from knowing."""
    liar, names = market.buyers[buyer], ["false_bid", "false_budget"]
    scout, solver = Solver(names), Solver(names)
    bids: list[Amount] = [other.bid for other in market.buyers]
    budgets: list[Amount | None] = [other.budget for other in market.buyers]
    try:
        while point := scout.point():
            recorder = Recorder(point, indexed(market).polymatroid)
            bids[buyer], budgets[buyer] = symbols_of(recorder)
            decision, obstacle, _ = mechanism.attempt(recorder, bids, budgets, SupplyView(market))
            if not decision:
                return None, obstacle
            scout.exclude(region := tuple(recorder.conditions))
            payment = form_text(form_of(decision.payments[buyer], recorder), names)
            worth = number_text(liar.value * decision.units[buyer] - utility)
            facts = [solver.region(region), f"(< {payment} {worth})"]
            if liar.budget is not None:
                facts.append(f"(<= {payment} {number_text(most)})")
                facts.append(f"(not (= false_budget {number_text(liar.budget)}))")
            if lie := solver.counterexample(FALSE_BUDGET, all_of(facts)):
                return Lie(buyer, *lie), None
    except SolverGaveUpError as error:
        return None, str(error)
    return None, None
