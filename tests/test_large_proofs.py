"""What speeds up a large proof, forced on small ones, where it must change no verdict."""

from collections import Counter
from fractions import Fraction

import pytest

from proofs_checks.proof import guide, lies
from proofs_checks.symbolic.linear import ONE, inequality, value_at
from proofs_checks.symbolic.solver import Solver
from tests import faults
from tests.helpers import statuses
from verified_clinch import prove

IC = "incentive_compatibility"


def as_if_large(monkeypatch):
    monkeypatch.setattr(guide, "FROM_PATHS", 1)
    monkeypatch.setattr(guide, "_FEWEST_SAMPLES", 1)
    monkeypatch.setattr(lies, "_MANY_PATHS", 0)


@pytest.mark.parametrize(
    ("mechanism", "scope", "verdict"),
    [
        ("clinching", {"units": 2}, "proved"),
        ("vcg", {"units": 1}, "proved"),
        ("capped_vcg", {"units": 2}, "violated"),
        (faults.second_price, {"buyers": 3, "units": 1, "budgets": False}, "proved"),
        # No guess ever lands on a tie, or on one particular bid.
        (faults.undercharged_tie, {"buyers": 3, "units": 1, "budgets": False}, "violated"),
        (faults.back_door, {"buyers": 3, "units": 1, "budgets": False}, "violated"),
    ],
)
def test_the_verdicts_are_those_of_the_plain_walk(monkeypatch, mechanism, scope, verdict):
    plain = prove(mechanism, **scope)
    as_if_large(monkeypatch)
    guided = prove(mechanism, **scope)
    assert statuses(guided) == statuses(plain)
    assert guided.checks[IC].status == verdict
    assert verdict == "violated" or guided.checks[IC].message == plain.checks[IC].message


def test_most_paths_cost_no_question(monkeypatch):
    as_if_large(monkeypatch)
    calls, elsewhere = Counter(), Solver.elsewhere
    monkeypatch.setattr(Solver, "elsewhere", lambda *a: calls.update("z") or elsewhere(*a))
    proof = prove(buyers=2, units=4, claims="budget_feasibility")
    assert proof.ok
    assert calls.total() < proof.paths / 2


def test_a_guide_that_overlooks_a_region_cannot_hide_a_fault(monkeypatch):
    as_if_large(monkeypatch)
    monkeypatch.setattr(guide.Guide, "_meets", lambda *_: -1)  # as if each path covered all
    proof = prove(faults.last_accepted_price, buyers=3, units=2, budgets=False, claims=IC)
    assert proof.checks[IC].status == "violated"


def test_guesses_are_positive_inside_the_part_and_outside_the_paths(monkeypatch):
    as_if_large(monkeypatch)
    part = {ONE: Fraction(-1, 3), "x1": Fraction(1), "x2": Fraction(-1)}
    path = {ONE: Fraction(2), "x1": Fraction(-3, 2)}
    helper = guide.Guide(["x1", "x2"])
    helper.confine((inequality(part, strict=True),))
    helper.exclude((inequality(path, strict=False),), {"x1": Fraction(1), "x2": Fraction(0)})
    guesses = list(iter(helper.guess, None))
    assert len(guesses) > 100
    assert all(min(p.values()) > 0 and value_at(part, p) > 0 > value_at(path, p) for p in guesses)
