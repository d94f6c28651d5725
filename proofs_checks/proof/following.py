"""The claim `follows` on all bids: the paths of a mechanism, held against those of a rule."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from proofs_checks.harness.stage import Trait
from proofs_checks.model.market import Market
from proofs_checks.model.money import Exact, exact, shown
from proofs_checks.proof.closing import NOT_REPRODUCED
from proofs_checks.proof.pieces import Comparison, Finding, Path, Term, Violation
from proofs_checks.proof.question import Question
from proofs_checks.proof.rule import (
    FOLLOWS,
    MOST_RELISTED,
    TOO_MANY_LISTINGS,
    Rule,
    accepting,
    relisted,
)
from proofs_checks.proof.scout import Scout, outside
from proofs_checks.proof.shares import Shares
from proofs_checks.proof.shrinking import smallest_violation
from proofs_checks.proof.space import Space
from proofs_checks.proof.trial import Trial
from proofs_checks.symbolic.linear import Form, all_of, any_of, number_text
from proofs_checks.symbolic.solver import Solver, SolverGaveUpError, Unsat
from proofs_checks.symbolic.volumes import TangledError

_TANGLED = "the two were compared draw by draw and differ, and their means are not known"


def check_rule(question: Question, template: Market, piece: Comparison) -> Finding:
    space, finding = Space.of_everyone(question.domain, template), Finding(digest=question.digest())
    referee, size = question.referee(), len(template.buyers)
    assert referee.rule
    if referee.rule.any_ties and size > MOST_RELISTED:
        return Finding(obstacles={FOLLOWS: TOO_MANY_LISTINGS})
    solver = Solver(space.names, space.formula())
    try:
        ruled, covers = _walk_the_rule(referee.rule, space, solver, finding)
        if len(covers) < len(ruled):
            bids = ", ".join(shown(exact(v)) for v in finding.crash.values) if finding.crash else ""
            where = f", on the bids {bids}" * bool(bids)
            finding.obstacles[FOLLOWS] = f"the rule{where}: {finding.obstacles.get(FOLLOWS)}"
            finding.crash, finding.abandoned = None, False
            return finding
        formula, doubt = _differs(solver, piece.paths, ruled, finding)
        answer = solver.decide(FOLLOWS, formula)
    except SolverGaveUpError as error:
        return Finding(obstacles={FOLLOWS: str(error)}, gave_up=True)
    if isinstance(answer, Unsat):
        finding.closed[FOLLOWS] = [*covers, answer]
    else:
        leads = (
            Trial(FOLLOWS, space.market_at(p)) for p in solver.counterexamples(formula, answer)
        )
        if verdict := smallest_violation(referee, question.mechanism(piece.kind), leads):
            finding.violations[FOLLOWS] = Violation.of(verdict)
        else:
            finding.obstacles[FOLLOWS] = doubt
    finding.script = solver.script if question.export else ""
    return finding


def _walk_the_rule(
    rule: Rule, space: Space, solver: Solver, finding: Finding
) -> tuple[list[list[Path]], list[Unsat]]:
    """The rule's paths under each listing, with the buyers back in their own order."""
    ruled, covers, size = [], [], len(space.market.buyers)
    mechanism = accepting(rule.mechanism, space.market)
    for listing in rule.listings(size):
        listed = Space.of_everyone(space.domain, relisted(space.market, listing), listing)
        scout = Scout(mechanism, listed, finding, [FOLLOWS], beside=solver)
        places = sorted(range(size), key=listing.__getitem__)
        ruled.append(
            [
                Path(
                    path.region,
                    tuple(path.units[k] for k in places),
                    tuple(path.payments[k] for k in places),
                )
                for path in scout.paths(listed.formula())
            ]
        )
        if not scout.cover:
            break
        covers.append(scout.cover)
        solver.export(
            "the rule's paths cover the space",
            outside(solver, "true", [p.region for p in ruled[-1]]),
        )
    finding.traits = [trait for trait in finding.traits if trait is not Trait.TYPED]
    return ruled, covers


def _differs(
    solver: Solver, paths: Sequence[Path], ruled: list[list[Path]], finding: Finding
) -> tuple[str, str]:
    """Where the mechanism does not follow the rule, and what to say if that does not reproduce."""
    mine, theirs = Shares(solver, paths, {}), [Shares(solver, p, {}, apart=True) for p in ruled]
    buyers = range(len(ruled[0][0].units))

    def unlike_each(path: Path, text: Callable[[Form], str]) -> str:
        return all_of(rule.wherever(partial(_unlike, path, text)) for rule in theirs)

    if not mine.draws and not theirs[0].draws:
        return mine.wherever(unlike_each), NOT_REPRODUCED
    finding.terms = [Term.EXPECTATION]
    with suppress(TangledError):
        terms: list[Callable[[Exact, str], str]] = [
            lambda n, _: number_text(n),
            lambda _, paid: paid,
        ]
        on_average = all_of(
            any_of(
                f"(not (= {mine.expected(i, term)} {rule.expected(i, term)}))"
                for i in buyers
                for term in terms
            )
            for rule in theirs
        )
        if len(theirs) > 1 and not theirs[0].draws:  # a lot among tied buyers picks a listing
            on_average = all_of([on_average, mine.wherever(unlike_each)])
        broken = [f"(not (= {shares.total_probability()} 1.0))" for shares in (mine, *theirs)]
        return any_of([on_average, *broken]), NOT_REPRODUCED
    if len(theirs) > 1 and theirs[0].draws:
        return "true", _TANGLED
    return mine.wherever(unlike_each), _TANGLED


def _unlike(
    mine: Path, my_text: Callable[[Form], str], theirs: Path, their_text: Callable[[Form], str]
) -> str:
    if mine.units != theirs.units:
        return "true"
    pairs = (
        (my_text(mine.share(i)[1]), their_text(theirs.share(i)[1])) for i in range(len(mine.units))
    )
    return any_of(f"(not (= {first} {second}))" for first, second in pairs if first != second)
