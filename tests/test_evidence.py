"""A failure is injected at each stage of a proof, and nothing that depended on it is proved."""

import json
import signal
from dataclasses import replace
from itertools import count

import msgspec
import pytest
import z3

from proofs_checks.campaign import campaign, record, workers
from proofs_checks.checks import CLAIMS
from proofs_checks.checks.verdict import undecided
from proofs_checks.harness.mechanism import Attempt
from proofs_checks.harness.own_clock import OwnClock
from proofs_checks.proof.pieces import Finding, Walk
from proofs_checks.symbolic.solver import Solver
from tests import faults
from tests.helpers import statuses
from tests.test_compatibility import STORED
from verified_clinch import claims, prove

IC = "incentive_compatibility"
SMALL = {"units": 1, "budgets": False}


def proved(proof):
    return {name for name, status in statuses(proof).items() if status == "proved"}


def each_failure(monkeypatch, owner, name, instead, job):
    """Do the job once for each call of this function, with `instead` in place of that call."""
    real = getattr(owner, name)
    for turn in count():
        calls = count()
        with monkeypatch.context() as patch:
            patch.setattr(
                owner,
                name,
                lambda *a, calls=calls, turn=turn, **k: (
                    instead(real, *a, **k) if next(calls) == turn else real(*a, **k)
                ),
            )
            result = job()
        if next(calls) <= turn:
            assert turn > 1, "the stage was never reached"
            return
        yield result


def test_a_call_of_the_mechanism_that_cannot_be_followed(monkeypatch):
    def obstructed(real, *arguments, **options):
        real(*arguments, **options)
        return Attempt(None, "planted")

    truthful_paths = prove(claims="feasibility", **SMALL).paths
    for proof in each_failure(monkeypatch, OwnClock, "attempt", obstructed, lambda: prove(**SMALL)):
        assert statuses(proof)[IC] == "undecided"
        assert not proved(proof) or proof.paths >= truthful_paths  # only a path of lies was lost


@pytest.mark.parametrize("error", [ValueError, RecursionError, SystemExit, MemoryError])
def test_a_mechanism_that_fails_on_one_thin_path(error):
    def mechanism(bids, budgets, supply):
        if 3 * bids[0] == 1000 + bids[1]:
            raise error
        return faults.second_price(bids, budgets, supply)

    assert set(statuses(prove(mechanism, **SMALL)).values()) == {"undecided"}


@pytest.mark.parametrize("answer", [lambda: 1 / 0, lambda: undecided("planted"), lambda: None])
@pytest.mark.parametrize("broken", ["feasibility", "social_welfare", "clinching_outcome"])
def test_a_check_that_gives_no_answer_on_one_path(monkeypatch, broken, answer):
    claim = claims.OUTCOME_CLAIMS[broken]

    def check(case):
        return answer() if case.units[1] else claim.check(case)

    for table in CLAIMS, claims.OUTCOME_CLAIMS:
        if broken in table:
            monkeypatch.setitem(table, broken, replace(claim, check=check))
    names = ["feasibility", "social_welfare", "clinching_outcome", "individual_rationality"]
    assert statuses(prove(claims=names, **SMALL)) == {
        name: "undecided" if broken in (name, *claims.OUTCOME_CLAIMS[name].needs) else "proved"
        for name in names
    }


@pytest.mark.parametrize("claim", [IC, "pareto_optimality"])
def test_a_solver_that_gives_up_at_any_answer_and_is_not_remembered(monkeypatch, tmp_path, claim):
    folders = (tmp_path / str(k) for k in count())

    def job():
        folder = next(folders)
        return prove(claims=claim, campaign=folder, **SMALL), folder

    for proof, folder in each_failure(monkeypatch, Solver, "_check", lambda *_: "unknown", job):
        assert statuses(proof) == {claim: "undecided"}
        assert statuses(prove(claims=claim, campaign=folder, **SMALL)) == {claim: "proved"}


def lost(real, *arguments):
    raise workers.StoppedError("planted")


def spoiled(**fields):
    return lambda real, *arguments: msgspec.structs.replace(real(*arguments), **fields)


@pytest.mark.parametrize(
    "instead",
    [lost, lambda *_: Finding(), spoiled(digest="other code")],
    ids=["lost", "empty", "stale"],
)
def test_a_worker_that_fails_on_any_piece(monkeypatch, instead):
    def job():
        return prove(claims=IC, **SMALL)

    for proof in each_failure(monkeypatch, campaign, "run_piece", instead, job):
        assert statuses(proof) == {IC: "undecided"}


@pytest.mark.parametrize("fields", [{"cover": None}, {"closed": {}}, {"paths": []}])
def test_a_walk_that_lacks_part_of_its_evidence(monkeypatch, fields):
    real = campaign.run_piece
    monkeypatch.setattr(
        campaign,
        "run_piece",
        lambda *a: spoiled(**fields)(real, *a) if isinstance(a[2], Walk) else real(*a),
    )
    assert not proved(prove(claims="feasibility,pareto_optimality", **SMALL))


def test_a_record_that_is_damaged_or_belongs_to_other_code(tmp_path):
    def verdict(mechanism, folder):
        return statuses(prove(mechanism, claims=IC, campaign=tmp_path / folder, **SMALL))[IC]

    assert (verdict("vcg", "good"), verdict("pay_as_bid", "bad")) == ("proved", "violated")
    for path in (tmp_path / "good").iterdir():
        (tmp_path / "bad" / path.name).write_bytes(path.read_bytes())
    assert verdict("pay_as_bid", "bad") == "violated"
    good = max((tmp_path / "good").iterdir(), key=lambda path: path.stat().st_size)
    for damage in (
        "",
        "[]",
        good.read_text()[:-9],
        json.dumps({"format": 2, "sha256": "", "finding": {}}),
    ):
        for path in (tmp_path / "bad").iterdir():
            path.write_text(damage)
        assert verdict("pay_as_bid", "bad") == "violated"


def test_skipping_what_is_violated_already_changes_no_result(tmp_path):
    skipping = prove("vcg", rank=1)
    assert skipping.to_json() == prove("vcg", rank=1, campaign=tmp_path).to_json()
    assert statuses(skipping)["budget_feasibility"] == "violated"


def test_a_record_of_format_1_proves_nothing(monkeypatch, tmp_path):
    old = record.read_piece(STORED / "piece.json")
    monkeypatch.setattr(record.Record, "find", lambda *_: old)
    assert not proved(prove("vcg", units=1, campaign=tmp_path))


def test_ctrl_c_at_any_answer_is_an_interrupt_and_leaves_the_campaign_sound(monkeypatch, tmp_path):
    def interrupting(real, *arguments):
        signal.raise_signal(signal.SIGINT)
        return real(*arguments)

    folders = (tmp_path / str(k) for k in count())

    def job():
        folder = next(folders)
        try:
            return prove(claims=IC, campaign=folder, **SMALL), folder
        except KeyboardInterrupt:
            return None, folder

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        for proof, folder in each_failure(monkeypatch, Solver, "_check", interrupting, job):
            assert proof is None
            assert prove(claims=IC, campaign=folder, **SMALL).ok
    finally:
        signal.signal(signal.SIGINT, before)


def test_z3s_way_of_printing_has_no_effect():
    expected = prove("pay_as_bid", claims=IC, min_value="1/3", max_value="2/3", **SMALL).to_json()
    z3.set_param("pp.decimal", True)
    try:
        assert (
            prove("pay_as_bid", claims=IC, min_value="1/3", max_value="2/3", **SMALL).to_json()
            == expected
        )
    finally:
        z3.set_param("pp.decimal", False)
