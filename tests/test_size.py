"""Runs that cannot fit into memory are refused early, and no others are."""

import pytest

from benchmarks.workloads import multi_unit
from tests.helpers import outcome, pool
from verified_clinch import Buyer, InputError, Market, Matching, audit, run
from verified_clinch.auction import size

HUGE = pool(10**9, (5, 10**9), (6, 2 * 10**9))


@pytest.mark.parametrize(
    ("market", "options"),
    [
        (HUGE, {}),
        (HUGE, {"every_step": True}),
        (pool(10**12, (5, 10**12), 6), {}),
        (multi_unit(1000, 10**9), {}),
        (pool(10**8, (500, 10**9), 600), {}),
    ],
)
def test_a_hopeless_exact_run_is_refused_and_points_to_the_grid(market, options):
    with pytest.raises(InputError, match=r"^this run .*--tick 0\.01"):
        run(market, **options)


def test_the_command_ends_as_for_bad_input(clinch, folder):
    (folder / "two.csv").write_text("id,value,budget\na,5,1e9\nb,6,2e9\n")
    done = clinch("run two.csv --units 1e9")
    assert (done.code, "--tick" in done.err) == (2, True)


def test_an_audit_that_needs_such_a_run_is_undecided():
    result = audit(HUGE, outcome([0, 10**9], [0, 0]), claims="clinching_outcome")
    assert result.checks["clinching_outcome"].status == "undecided"


def test_many_units_alone_refuse_nothing(monkeypatch):
    monkeypatch.setattr(size, "memory_bytes", lambda: 10**8)
    assert run(pool(10**9, (5, 10**10), (6, 10**10))).revenue == 5 * 10**9
    # Units go one by one, but a drop-out soon ends that.
    assert len(run(pool(10**9, ("1.000005", 10**9), 6)).trace) > 4000
    # Units go one by one, but only in a small corner of the market.
    buyers = [Buyer("a", 50, 6000), Buyer("b", 50), Buyer("c", 50, 10**12), Buyer("d", 50, 10**12)]
    wants = {"a": ["few"], "b": ["few"], "c": ["many"], "d": ["many"]}
    assert len(run(Market(buyers, Matching({"few": 6000, "many": 10**9}, wants))).trace) > 4000


def test_the_same_run_is_refused_where_memory_is_less(monkeypatch):
    market = pool(8000, (500, 8000), (600, 9001))
    monkeypatch.setattr(size, "memory_bytes", lambda: 10**8)
    assert run(market).ok
    monkeypatch.setattr(size, "memory_bytes", lambda: 10**7)
    with pytest.raises(InputError, match="--tick"):
        run(market)
