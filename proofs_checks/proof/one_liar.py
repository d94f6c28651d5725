"""One buyer's best lie on one market, over all the bids that a proof would range over."""

from dataclasses import dataclass, field
from fractions import Fraction

from proofs_checks.checks.verdict import Verdict
from proofs_checks.harness.mechanism import Mechanism
from proofs_checks.model.market import Market
from proofs_checks.proof.bid_line import BestBid, Stretch, best_bid, stretches
from proofs_checks.proof.evidence import Dossier, certificate, counting, proved
from proofs_checks.proof.lies import Closed, LieSearch
from proofs_checks.proof.pieces import Finding
from proofs_checks.proof.question import Question
from proofs_checks.proof.scout import Scout
from proofs_checks.proof.space import Space
from proofs_checks.proof.trial import (
    FALSE_BID,
    FALSE_BUDGET,
    Lie,
    Referee,
    Trial,
    truthful,
    utility,
)
from proofs_checks.symbolic.solver import SolverGaveUpError

_MOST_PATHS = 20_000
_MOST_IMPROVEMENTS = 12


@dataclass
class BestLie:
    """With `verdict`, a lie pays, and `best` is set if none is known to pay more."""

    kind: str
    finding: Finding
    verdict: Verdict | None = None
    best: BestBid | None = None
    stretches: list[Stretch] = field(default_factory=list)


def best_lies(
    question: Question, market: Market, claim: str, buyer: int
) -> tuple[list[BestLie], dict[str, Dossier], bool]:
    """The result for each type of number that counts, what was found, and whether no lie pays."""
    kinds, results, dossiers = question.domain.kinds, {}, dict[str, Dossier]()
    for kind in kinds:
        results[kind] = result = _best_lie(question, kind, market, claim, buyer)
        dossiers[kind] = Dossier({(): result.finding}, {(claim, 0): result.finding})
        if not dossiers[kinds[0]].typed:
            break
    found = certificate(claim, 1, kinds, dossiers)
    return (
        [results[kind] for kind in counting(dossiers)],
        dossiers,
        bool(found and proved([found], 1)),
    )


def _best_lie(question: Question, kind: str, market: Market, claim: str, buyer: int) -> BestLie:
    mechanism, truth = question.mechanism(kind), truthful(market, buyer)
    result = BestLie(kind, finding := Finding())
    fixed = Space(question.domain, truth, (), ())
    free = Space(question.domain, truth, [buyer], [buyer] * (claim == FALSE_BUDGET))
    try:
        honest, lying = (
            Scout(mechanism, space, finding, [claim], shared=True) for space in (fixed, free)
        )
        truths = honest.paths("true", _MOST_PATHS)
        finding.paths = lying.paths(free.formula(free.names), _MOST_PATHS)
        finding.cover, finding.cover_of_lies = honest.cover, lying.cover
        if not truths or not finding.paths:
            return result
        if claim == FALSE_BID and not question.domain.grid and not finding.refusal:
            result.stretches = stretches(finding.paths, buyer, question.domain) or []
        search = LieSearch(fixed, claim, buyer, truths, finding.paths)
        referee = question.referee()
        _improve(result, search, referee, mechanism, Trial(claim, market))
        if result.verdict and result.stretches and lying.cover:
            _settle_on_the_line(result, referee, mechanism, market, buyer)
    except SolverGaveUpError as error:
        finding.obstruct([claim], str(error))
        finding.gave_up = True
    return result


def _improve(
    result: BestLie, search: LieSearch, referee: Referee, mechanism: Mechanism, trial: Trial
) -> None:
    """Ask for a lie that pays, and then for ever better ones."""
    finding, gain = result.finding, Fraction(0)
    for _ in range(1 if result.stretches or trial.claim == FALSE_BUDGET else _MOST_IMPROVEMENTS):
        answer = search.decide(gain)
        if isinstance(answer, Closed):
            if result.verdict and result.verdict.witness:
                result.best = BestBid(result.verdict.witness["bid"], None, True)
            else:
                finding.closed[trial.claim], finding.terms = answer
            return
        verdicts = (
            referee.violation(mechanism, trial._replace(lie=lie)) for _, lie in search.lies(answer)
        )
        better = next((v for v in verdicts if v and v.witness and v.witness["gain"] > gain), None)
        if not better or not better.witness:
            finding.obstruct([trial.claim], answer.doubt)
            return
        result.verdict, gain = better, better.witness["gain"]


def _settle_on_the_line(
    result: BestLie, referee: Referee, mechanism: Mechanism, market: Market, buyer: int
) -> None:
    liar, truth = market.buyers[buyer], mechanism.read_exactly.expect(truthful(market, buyer))
    bearable = None if liar.budget is None else max(liar.budget, truth.outcome.payments[liar.id])
    best = best_bid(result.stretches, liar.value, bearable, utility(market, buyer, truth))
    if best and (
        verdict := referee.violation(mechanism, Trial(FALSE_BID, market, Lie(buyer, best.bid)))
    ):
        result.verdict, result.best = verdict, best
