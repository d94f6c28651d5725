"""Concrete markets and lies that are likely to show a fault."""

import random
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice, pairwise, zip_longest

from proofs_checks.harness.own_clock import OwnClock
from proofs_checks.model.market import Market, indexed, with_amounts
from proofs_checks.model.outcome import Outcome
from proofs_checks.proof.domain import Domain
from proofs_checks.proof.pieces import Finding
from proofs_checks.proof.scout import Scout
from proofs_checks.proof.space import Space
from proofs_checks.proof.trial import FALSE_BID, Lie
from proofs_checks.symbolic.linear import Inequality, all_of, form_text
from proofs_checks.symbolic.solver import Solver, Unsat
from verified_clinch.mechanisms.clinching import clinching

_FURTHER_BIDS = 3


def sample_markets(template: Market, domain: Domain, count: int) -> Iterator[Market]:
    """In turn from Hypothesis and from the borders of the clinching auction's regions."""
    budgets = bool(domain.budgets)
    both = zip_longest(_drawn(template, budgets, count), _on_borders(template, budgets))
    for market in islice(filter(None, chain.from_iterable(both)), count):
        yield with_amounts(
            market,
            [domain.nearest_value(b.value) for b in market.buyers],
            [b.budget and domain.nearest_budget(b.budget) for b in market.buyers],
        )


def _drawn(template: Market, budgets: bool, count: int) -> list[Market]:
    import hypothesis
    from hypothesis import configuration

    from verified_clinch.strategies import amounts_for

    markets = []

    @hypothesis.seed(len(template.buyers) + 100 * indexed(template).polymatroid.total)
    @hypothesis.settings(
        max_examples=count,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(amounts_for(len(template.buyers), budgets))
    def collect(amounts: tuple[list[Fraction], list[Fraction | None]]) -> None:
        markets.append(with_amounts(template, *amounts))

    with tempfile.TemporaryDirectory() as scratch:  # or Hypothesis leaves a folder where we run
        configuration.set_hypothesis_home_dir(scratch)
        try:
            collect()
        finally:
            configuration.set_hypothesis_home_dir(None)
    return markets


def _on_borders(template: Market, budgets: bool) -> Iterator[Market]:
    """For each path of the clock, a market at which one of its comparisons is a tie."""
    space, chooser = Space.of_everyone(Domain(budgets), template), random.Random(0)
    solver = Solver(space.names, space.formula())
    for run, _ in Scout(OwnClock(clinching), space, Finding(), []).runs(space.formula()):
        region = [c for c in run.recorder.region if isinstance(c, Inequality)]
        closure = solver.region(tuple(condition._replace(strict=False) for condition in region))
        for condition in chooser.sample(region, len(region)):
            tie = all_of([closure, f"(= {form_text(condition.form)} 0.0)"])
            if not isinstance(border := solver.decide("border", tie), Unsat):
                yield space.market_at(next(solver.counterexamples(tie, border)))
                break


def sample_lies(
    market: Market, outcome: Outcome, buyer: int, claim: str, domain: Domain
) -> list[Lie]:
    """Bids at, between and beyond the others' bids, and a few at the prices and budgets."""
    liar = market.buyers[buyer]
    if claim != FALSE_BID:
        own = liar.budget or liar.value + 1
        others = {other.budget for other in market.buyers if other.budget}
        budgets = {domain.nearest_budget(b) for b in (own / 2, own * 3 / 4, own * 2, *others)}
        bids = [liar.value, *[Fraction(0)] * domain.has_value(Fraction(0), lie=True)]
        budgets |= {Fraction(0)} if domain.has_budget(Fraction(0), lie=True) else set()
        return [Lie(buyer, bid, b) for b in sorted(budgets - {liar.budget}) for bid in bids]
    marks = sorted({liar.value, *(other.bid for other in market.buyers)} - {0}) or [Fraction(1)]
    bids = [*marks, *((a + b) / 2 for a, b in pairwise(marks)), marks[0] / 2, 2 * marks[-1]]
    further = {other.budget / k for other in market.buyers if other.budget for k in (1, 2, 3)}
    further |= {
        outcome.payments.get(name, 0) / Fraction(n) for name, n in outcome.allocation.items() if n
    }
    further |= {mark * Fraction(k, 100) for mark in marks for k in (99, 101)}
    bids += random.Random(str(marks)).sample(
        sorted(further), min(_FURTHER_BIDS * len(marks), len(further))
    )
    within = dict.fromkeys([*(domain.nearest_value(bid) for bid in bids if bid > 0), Fraction(0)])
    return [Lie(buyer, bid) for bid in within if domain.has_value(bid, True) and bid != liar.value]
