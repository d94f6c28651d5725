"""One piece of a proof: the paths of a part of one supply's space, and the claims on them."""

from collections import Counter
from collections.abc import Sequence

from proofs_checks.model.market import Market
from proofs_checks.proof.closing import Closer
from proofs_checks.proof.pieces import Finding, Path, Walk
from proofs_checks.proof.question import Question
from proofs_checks.proof.scout import Scout, outside
from proofs_checks.proof.space import Space
from proofs_checks.proof.trial import FALSE_BUDGET
from proofs_checks.symbolic.linear import Inequality, negated
from proofs_checks.symbolic.solver import SolverGaveUpError

PATHS_PER_PIECE = 1000


def walk(question: Question, template: Market, piece: Walk) -> Finding:
    space, finding = Space.of_everyone(question.domain, template), Finding(digest=question.digest())
    mechanism = question.mechanism(piece.kind)
    closer = Closer(question, mechanism, space, finding)
    # A solver of its own: excluded regions would hide the counterexamples inside them.
    scout = Scout(mechanism, space, finding, question.names, beside=closer.solver)
    try:
        scout.confine(piece.prefix, piece.known)
        within = space.formula()
        for run, decision in scout.runs(within):
            finding.paths.append(closer.add(run, decision))
            full = len(finding.paths) >= PATHS_PER_PIECE and not question.export
            if full and scout.is_whole and (split := _halving(finding.paths)):
                finding.split = split
                break
        if scout.cover and question.lies:  # a lie may be 0, where the truth may not
            within = space.with_one_liar(FALSE_BUDGET in question.lies)
            truthful_cover, scout.names = scout.cover, list(question.lies)
            finding.paths += scout.paths(within)
            finding.cover, finding.cover_of_lies = truthful_cover, scout.cover
        else:
            finding.cover = scout.cover
        closer.close(piece.settled)
        if question.export:
            regions = [*(path.region for path in finding.paths), *scout.refused]
            if finding.cover_of_lies or (finding.cover and not question.lies):
                closer.solver.export(
                    "the paths cover the whole space", outside(closer.solver, within, regions)
                )
            finding.script = closer.solver.script
    except SolverGaveUpError as error:
        finding.obstruct(question.names, str(error))
        finding.gave_up = True
    return finding


def _halving(paths: Sequence[Path]) -> Inequality | None:
    """The comparison that has sent the most paths down each of its two sides."""
    seen = Counter(c for path in paths for c in path.region if isinstance(c, Inequality))
    best = max(seen, key=lambda c: min(seen[c], seen[negated(c)]), default=None)
    return best if best and seen[negated(best)] else None
