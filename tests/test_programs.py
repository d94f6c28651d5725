"""Mechanisms as black boxes, and the pytest plugin."""

import random
import shutil
import subprocess
import sys

import pytest

from tests.helpers import pool, statuses, violated
from tests.test_campaigns import is_gone, wait_for
from verified_clinch import InputError, deviate, search
from verified_clinch.jobs import search as search_module
from verified_clinch.sampling import program as program_module

IC = "incentive_compatibility"
AUCTION = """
import json, sys
from fractions import Fraction
market = json.load(sys.stdin)
assert not any("bid" in buyer for buyer in market["buyers"])
bids = sorted(((Fraction(b["value"]), b["id"]) for b in market["buyers"]), reverse=True) + [(0, "")]
units = market["supply"]["units"]
winner, paid = bids[0][1], str(units * bids[RANK][0])
print(json.dumps({"allocation": {winner: units}, "payments": {winner: paid}}))
"""


@pytest.fixture
def program(folder, monkeypatch):
    monkeypatch.setattr(search_module, "PROGRAM_SECONDS", 1)

    def write(source):
        (folder / "program.py").write_text(source)
        return [sys.executable, "-S", "program.py"]

    return write


def test_a_correct_program_is_never_called_proved(program, folder):
    command = program(AUCTION.replace("RANK", "1"))
    proof = search(program=command, buyers=2, units=1, budgets=False)
    assert set(statuses(proof).values()) == {"undecided"}
    assert proof.counterexample is None
    assert deviate(pool(1, (3, None, None, 7), 2), program=command).exit_code == 3
    assert not (folder / ".hypothesis").exists()


def test_a_flawed_program_is_refuted_in_small_numbers(program):
    command = program(AUCTION.replace("RANK", "0"))
    proof = search(program=command, claims=IC)
    assert violated(proof) == {IC}
    assert [buyer.value for buyer in proof.counterexample.buyers] == [2]
    assert deviate(pool(1, 5, 3), program=command).buyers["a"].gain > 1


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
@pytest.mark.slow
def test_the_planted_fault_of_the_shipped_program_is_found(clinch):
    done = clinch(
        "search --program 'node second_price.js' --buyers 2 --units 1 "
        "--no-budgets --timeout 12 --json"
    )
    assert done.code == 1
    assert done.json["checks"][IC]["status"] == "violated"


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("raise SystemExit('no such luck')", "crashed with exit code 1: no such luck"),
        ("print('hello')", "output 'hello' is no outcome"),
        ("""print('{"allocation": {"z": 1}, "payments": {}}')""", "unknown buyer 'z'"),
        ("while True: print('x' * 10**6)", "printed more than"),
        ("while True: pass", "hung"),
    ],
)
def test_a_failure_is_reported_with_its_market(program, monkeypatch, source, words):
    monkeypatch.setattr(program_module, "HANG_SECONDS", 0.5 if words == "hung" else 60)
    for result in (
        search(program=program(source), buyers=1, units=1),
        deviate(pool(1, 1), program=program(source)),
    ):
        assert result.exit_code == 3
        assert words in result.checks[IC].reason
        assert len(result.to_json()["checks"][IC]["witness"]["market"]["buyers"]) == 1


def test_no_child_is_left_behind(program, folder):
    source = """
import subprocess
children = [subprocess.Popen(["sleep", "600"], start_new_session=own) for own in (False, True)]
open("pids", "a").write(" ".join(str(child.pid) for child in children) + " ")
"""
    deviate(pool(1, 1), program=program(source))
    pids = [int(pid) for pid in (folder / "pids").read_text().split()]
    assert len(pids) == 2
    wait_for(lambda: all(map(is_gone, pids)))


def test_a_claim_or_rule_that_raises_on_a_program_fails_with_its_line_and_market(program, certify):
    def careless(bids, budgets, supply, units, payments):
        return payments[1] >= 0

    options = {"program": program(AUCTION.replace("RANK", "1")), "buyers": 1, "units": 1}
    options |= {"claims": careless, "follows": lambda bids, *_: bids[5], "budgets": False}
    with pytest.raises(pytest.fail.Exception, match="careless is undecided") as failure:
        certify(**options)
    assert str(failure.value).count("test_programs.py:") == str(failure.value).count("buyers") == 2


def test_a_program_may_give_any_draw_of_a_rule(program):
    def by_lot(bids, budgets, supply):
        winner = random.choice([i for i, bid in enumerate(bids) if bid == max(bids)])
        return [int(i == winner) for i in range(2)], [min(bids) * (i == winner) for i in range(2)]

    def follows(rank, market):
        command = program(AUCTION.replace("RANK", rank))
        return statuses(deviate(market, program=command, follows=by_lot, claims="follows"))

    assert follows("1", pool(1, 5, 5)) == {"follows": "holds"}
    assert follows("0", pool(1, 5, 3)) == {"follows": "violated"}


@pytest.mark.parametrize(("extra", "status"), [("0", "holds"), ("0.0001", "violated")])
def test_float_noise_in_a_program_is_no_violation(program, extra, status):
    source = AUCTION.replace(
        "str(units * bids[RANK][0])", f"float(bids[0][0]) * 0.1 * 10 + {extra}"
    )
    for value in "7/3", 3:
        result = deviate(pool(1, value), program=program(source), claims="individual_rationality")
        assert statuses(result) == {"individual_rationality": status}


@pytest.mark.parametrize(
    ("command", "first"),
    [
        (r"C:\tools\auction.exe --fast", r"C:\tools\auction.exe"),
        (r'"C:\Program Files\auction.exe" x', r"C:\Program Files\auction.exe"),
        (r".\auction.exe", r".\auction.exe"),
        (r"\\server\share\auction.exe", r"\\server\share\auction.exe"),
        (r"my\ auction x", "my auction"),
    ],
)
def test_a_windows_path_keeps_its_backslashes(monkeypatch, command, first):
    sought = []
    monkeypatch.setattr(shutil, "which", sought.append)
    with pytest.raises(InputError, match="not an executable"):
        search(program=command)
    assert sought == [first]


def test_there_is_no_shell(folder):
    assert deviate(pool(1, 1), program="echo $(touch made) ; touch made").exit_code == 3
    assert not (folder / "made").exists()
    for command in "no-such-program", "", "echo 'open":
        with pytest.raises(InputError):
            search(program=command)


@pytest.mark.slow
def test_the_plugin_fails_with_the_market_and_the_sentence(pytester):
    pytester.makepyfile(
        """
        import math
        from hypothesis import given, settings
        from verified_clinch import Outcome, run
        from verified_clinch.strategies import markets

        def test_ours(certify):
            certify("clinching", buyers=2, rank=1)

        def test_flawed(certify):
            certify("pay_as_bid", claims="incentive_compatibility")

        def test_out_of_reach(certify):
            certify(lambda bids, *_: ([0], [math.sqrt(bids[0])]), buyers=1, claims="feasibility")

        @settings(derandomize=True, deadline=None, max_examples=5)
        @given(markets(kinds=["multi_unit"]))
        def test_lazy(assert_promises, market):
            assert_promises(market, run(market).outcome)
            assert_promises(market, Outcome({}, {}))
        """
    )
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=1, failed=3)
    result.stdout.fnmatch_lines(
        [
            "*a, who values a unit at 1, gains 1 by bidding 0*",
            '*"id": "a", "value": "1"*',
            "*0 of 1 unit sold*",
        ]
    )


@pytest.mark.parametrize(
    ("code", "allowed"),
    [
        ("import verified_clinch.pytest_plugin", set()),
        ("import verified_clinch.cli", {"proofs_checks"}),
        (
            "import verified_clinch as v; v.run(v.example('multi_unit'))",
            {"proofs_checks", "gmpy2", "msgspec"},
        ),
    ],
)
def test_heavy_imports_load_only_when_used(code, allowed):
    heavy = "proofs_checks gmpy2 msgspec z3 sympy numpy scipy matplotlib hypothesis openpyxl "
    heavy += "jinja2 loky networkx rich"
    done = subprocess.run(
        [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert set(heavy.split()) & set(done.stdout.split()) == allowed
