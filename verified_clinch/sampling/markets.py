"""Concrete markets and lies that are likely to show a fault."""

import random
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice, pairwise, zip_longest

from proofs_checks.harness.own_clock import OwnClock
from proofs_checks.model.market import Market, indexed, with_amounts
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.supply_view import SupplyView
from proofs_checks.proof.pieces import Question
from proofs_checks.proof.trial import FALSE_BID, Lie
from proofs_checks.symbolic.linear import all_of, form_text
from proofs_checks.symbolic.recorder import Recorder
from proofs_checks.symbolic.solver import Solver
from proofs_checks.symbolic.symbols import symbols_of
from verified_clinch.mechanisms.clinching import clinching

_FURTHER_BIDS = 3


def sample_markets(template: Market, budgets: bool, count: int) -> Iterator[Market]:
    """In turn from Hypothesis and from the borders of the clinching auction's regions."""
    both = zip_longest(_drawn(template, budgets, count), _on_borders(template, budgets))
    return islice(filter(None, chain.from_iterable(both)), count)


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
    clock, size = OwnClock(clinching), len(template.buyers)
    question = Question(lambda: clock, {}, budgets=budgets)
    scout, solver = Solver(question.unknowns(size)), Solver(question.unknowns(size))
    chooser = random.Random(0)
    while point := scout.point():
        recorder = Recorder(point, indexed(template).polymatroid)
        clock.attempt(recorder, *question.split(symbols_of(recorder), size), SupplyView(template))
        region = tuple(recorder.conditions)
        scout.exclude(region)
        closure = solver.region(tuple((*condition[:-1], 0) for condition in region))
        for condition in chooser.sample(region, len(region)):
            tie = f"(= {form_text(condition[:-1], solver.names)} 0.0)"
            if border := solver.counterexample("border", all_of([closure, tie])):
                yield question.market_at(template, border)
                break


def sample_lies(market: Market, outcome: Outcome, buyer: int, claim: str) -> list[Lie]:
    """Bids at, between and beyond the others' bids, and a few at the prices and budgets."""
    liar = market.buyers[buyer]
    if claim != FALSE_BID:
        own = liar.budget or liar.value + 1
        others = {other.budget for other in market.buyers if other.budget}
        budgets = sorted({own / 2, own * 3 / 4, own * 2, *others} - {liar.budget})
        return [Lie(buyer, liar.value, budget) for budget in budgets]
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
    return [Lie(buyer, bid) for bid in dict.fromkeys(bids) if bid > 0 and bid != liar.value]
