"""What an audit vouches for, when something goes wrong on the way."""

import gzip
import json
import os
from dataclasses import replace

import pytest

from proofs_checks.campaign.workers import StoppedError, Workers
from proofs_checks.checks import CLAIMS
from tests.helpers import statuses
from tests.test_files import written
from verified_clinch import Buyer, Market, MultiUnit, Outcome, audit, audit_log, claims
from verified_clinch.auditing import log_batches, tally

pytestmark = pytest.mark.usefixtures("folder")


def line(paid=1, **buyer):
    supply = {"kind": "multi_unit", "units": 1}
    market = {"buyers": [{"id": "a", "value": 2, **buyer}], "supply": supply}
    outcome = {"allocation": {"a": 1}, "payments": {"a": paid}}
    return json.dumps({"market": market, "outcome": outcome}) + "\n"


@pytest.fixture
def log(monkeypatch):
    """Nine sound lines, each a batch."""
    monkeypatch.setattr(log_batches, "BATCH_CHARACTERS", 1)
    path = written(line() * 9, "log.jsonl")
    assert set(statuses(audit_log(path)).values()) == {"holds"}
    return path


def assert_nothing_holds(result, words):
    assert set(statuses(result).values()) == {"undecided"}
    assert words in result.checks["feasibility"].reason
    assert not result


def test_an_audit_says_when_it_goes_by_bids():
    result = audit(Market([Buyer("a", 1, bid=10)], MultiUnit(1)), Outcome({"a": 1}, {"a": 5}))
    logged = audit_log(written(line(5, value=1, bid=10) + line()))
    for shown in result, logged:
        assert shown.checks["individual_rationality"].status == "holds"
        for text in str(shown), shown.to_html(), shown.to_json()["notes"][0]:
            assert "the checks use bids" in text
    assert "in 1 auction" in logged.notes[0]
    assert not audit_log(written(line())).notes


@pytest.mark.parametrize("bad", ["{\n", line(value=-1), line("x"), "\0\n"])
def test_a_line_that_is_not_read_leaves_each_claim_open(bad):
    result = audit_log(written(line() + bad + line()))
    assert_nothing_holds(result, "not violated on 2 lines, but 1 line could not be read")
    assert result.exit_code == 2


def test_a_log_that_is_cut_short_leaves_each_claim_open():
    packed = gzip.compress("".join(line(budget=k) for k in range(2, 400)).encode())
    result = audit_log(written(packed[:-20], "log.jsonl.gz"))
    assert_nothing_holds(result, "could not be read")
    assert "from here on" in next(iter(result.errors))["error"]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda batches: [*batches][1:], "9 were sent out, and 8 came back"),
        (lambda batches: [next(batches)], "not read to their end"),
        (lambda batches: [replace(b, audited=0) for b in batches], "0 came back"),
        (lambda batches: [], "no line was audited"),
    ],
)
def test_work_that_is_lost_leaves_each_claim_open(log, monkeypatch, fault, words):
    monkeypatch.setattr(tally, "_in_order", lambda audit, work, _: fault(map(audit, work)))
    assert_nothing_holds(result := audit_log(log), words)
    assert result.exit_code == 3


def test_workers_that_stop_leave_each_claim_open_but_keep_what_was_violated(log, monkeypatch):
    def dying(*_):
        raise StoppedError("workers died")

    monkeypatch.setattr(Workers, "in_order", dying)
    assert_nothing_holds(audit_log(log, jobs=2), "on 3 lines, but the audit stopped there")
    assert audit_log(written(line(3) + line() * 8), jobs=2).exit_code == 1


@pytest.mark.full
def test_workers_that_really_die_leave_each_claim_open(log):
    def deadly(*_, parent=os.getpid()):  # noqa: B008
        return os.getpid() == parent or os._exit(1)

    assert audit_log(log, claims=[deadly], jobs=2).checks["deadly"].status == "undecided"


def test_a_check_that_fails_does_not_hold(log, monkeypatch):
    failing = replace(CLAIMS["all_goods_sold"], check=lambda _: 1 / 0)
    monkeypatch.setitem(claims.OUTCOME_CLAIMS, "all_goods_sold", failing)
    assert statuses(audit_log(log))["all_goods_sold"] == "undecided"
