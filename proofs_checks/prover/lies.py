"""Truthfulness, from the paths of one walk.

A lie moves the market from a point on one path to a point on another, along the liar's own
coordinates. So one question to Z3 covers all pairs of paths, and the mechanism need not run again.
Paths that give the liar the same units and payment are joined.
"""

from collections import defaultdict
from collections.abc import Sequence

from gmpy2 import mpq

from proofs_checks.model.market import Market
from proofs_checks.prover.linear import Region, all_of, any_of, form_text, number_text
from proofs_checks.prover.pieces import Finding, LieCheck, Question, Violation
from proofs_checks.prover.solver import Solver, SolverGaveUpError
from proofs_checks.prover.trial import FALSE_BUDGET, Lie, Trial, smallest_violation
from proofs_checks.prover.walk import NOT_REPRODUCED


def check_lies(question: Question, template: Market, piece: LieCheck) -> Finding:
    size, i = len(template.buyers), piece.buyer
    truth = question.unknowns(size)
    false = {f"value{i}": "false_bid"}
    if piece.claim == FALSE_BUDGET:
        false[f"budget{i}"] = "false_budget"
    solver = Solver([*truth, *false.values()], ["true_utility", "false_utility"])
    bundles: defaultdict[tuple[str, tuple[str, ...]], list[Region]] = defaultdict(list)
    for path in piece.paths:
        bundles[path.units[i], path.payments[i]].append(path.region)

    def outcome(names: Sequence[str], utility: str, must_afford: bool) -> str:
        options = []
        for (units, form), regions in bundles.items():
            payment = form_text(tuple(map(mpq, form)), names)
            facts = [
                any_of([solver.region(region, names) for region in regions]),
                f"(= {utility} (- (* {number_text(mpq(units))} value{i}) {payment}))",
            ]
            options.append(all_of([*facts, f"(<= {payment} budget{i})"] if must_afford else facts))
        return any_of(options)

    facts = [
        outcome(truth, "true_utility", must_afford=False),
        outcome([false.get(name, name) for name in truth], "false_utility", question.budgets),
        "(> false_utility true_utility)",
    ]
    if piece.claim == FALSE_BUDGET:
        facts.append(f"(not (= false_budget budget{i}))")
    finding = Finding()
    try:
        point = solver.counterexample(f"{piece.claim} of buyer {i}", all_of(facts))
    except SolverGaveUpError as error:
        point, finding.obstacles[piece.claim] = None, str(error)
    if point:
        trial = Trial(piece.claim, question.market_at(template, point), Lie(i, *point[len(truth) :]))
        if verdict := smallest_violation(question.load(), {}, trial):
            finding.violations[piece.claim] = Violation.of(verdict)
        else:
            finding.obstacles[piece.claim] = NOT_REPRODUCED
    finding.questions = solver.questions
    finding.script = "\n".join(solver.script) if question.export else ""
    return finding
