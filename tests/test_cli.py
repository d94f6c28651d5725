import json
import os
import queue
import select
import subprocess
import tempfile
import threading
from pathlib import Path

import pytest

from proofs_checks.model.printable import printable
from tests.conftest import CLINCH
from tests.helpers import pool
from verified_clinch import Buyer, Market, MultiUnit, load_market, save_market
from verified_clinch.auction.ledgers.pool import PoolLedger
from verified_clinch.cli import output
from verified_clinch.jobs import run as run_job


@pytest.mark.parametrize("kind", ["multi_unit", "matching", "ad_slots", "network", "table"])
def test_what_run_prints_is_an_outcome_file(clinch, folder, kind):
    done = clinch(f"run --example {kind} --json --trace --round 0.01 --formulas")
    assert (done.code, done.err) == (0, "")
    (folder / "out.json").write_text(done.out)
    checks = clinch(f"audit {kind}.json out.json --json").json["checks"]
    assert {"tight_sets", "trace_replay"} <= checks.keys()
    assert all(check == {"status": "holds"} for check in checks.values())


def test_a_table_and_standard_input_give_the_same_run(clinch, folder):
    expected = clinch("run multi_unit.json --json").json
    assert expected["payments"] == {"bakery": "43/12", "cafe": "21/4", "deli": "0"}
    assert clinch("run buyers.csv --units 4 --json").json == expected
    assert (
        clinch("run - --json", fresh=True, stdin=(folder / "multi_unit.json").read_text()).json
        == expected
    )
    assert sum(clinch("run buyers.csv --slots 3,2 --json").json["allocation"].values()) == 5


def test_json_is_exact_and_the_terminal_marks_what_it_rounds(clinch, folder):
    save_market(pool(12_000, (90, 12_000), (80, 12_007)), "long.json")
    assert clinch("run long.json --out long-outcome.json").out.endswith("--json is exact.\n")
    assert len(json.loads((folder / "long-outcome.json").read_text())["payments"]["a"]) > 9000
    assert clinch("audit long.json long-outcome.json --claims clinching_outcome").code == 0


def test_the_story_and_the_invoices(clinch):
    out = clinch("run multi_unit.json --trace --round 0.01").out
    assert "At 1.5, cafe's budget binds, and demand falls to 3. bakery clinches 1 unit." in out
    assert "bakery: 3.58" in out
    assert "gives up 1/300 of revenue, and lets a lie gain less than 0.01" in out


def test_a_name_cannot_steer_the_terminal(clinch):
    names = ["[bold]x[/]", "\x1b[2Jy", "z\nholds", ":smile:", "\ud800"]
    save_market(
        Market([Buyer(name, k + 1, 4) for k, name in enumerate(names)], MultiUnit(3)), "odd.json"
    )
    for line in (
        "run odd.json --trace --formulas --round 1",
        "deviate odd.json --mechanism pay_as_bid",
    ):
        out = clinch(line).out
        assert all(text in out for text in ("[bold]x[/]", "\\x1b[2Jy", "z\\nholds", ":smile:"))
        assert "\x1b" not in out


def test_a_counterexample_is_saved_as_a_market(clinch):
    done = clinch("search --mechanism vcg --claims budget_feasibility --save small.json --json")
    assert done.code == 1
    assert (
        len(load_market("small.json").buyers)
        == len(done.json["checks"]["budget_feasibility"]["witness"]["market"]["buyers"])
        == 2
    )


def test_a_mechanism_from_a_module_whose_printing_stays_out_of_the_json(clinch, folder):
    (folder / "noisy.py").write_text(
        "import os\nfrom auctions import second_price\nprint('hi')\nos.write(1, b'ho')"
    )
    done = clinch("prove --mechanism noisy:second_price --units 1 --no-budgets --json", fresh=True)
    assert (done.code, done.json["supplies"]) == (0, 1)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run", "give one market"),
        ("run missing.json", "missing.json: cannot be read"),
        ("run .", "cannot be read"),
        ("run buyers.csv", "needs one supply"),
        ("run buyers.csv --units 2 --slots 1", "needs one supply"),
        ("run buyers.csv --stock outcome.csv", "needs one supply"),
        ("run buyers.csv --units x", "--units"),
        ("run buyers.csv --units 1 --encoding rot13", "--encoding"),
        ("run buyers.csv --units 1 --decimal dot", "--decimal"),
        ("run table.json --units 2", "its own supply"),
        ("run --example tabel", "did you mean 'table'"),
        ("run table.json --claims pareto_optimal", "did you mean 'pareto_optimality'"),
        ("run table.json --round 0", "above 0"),
        ("run table.json --out table.json", "uses that file already"),
        ("run table.json --out result.txt", "--out writes"),
        ("run table.json --html nowhere/page.html", "does not exist"),
        ("audit table.json", "MARKET and OUTCOME"),
        ("audit table.json outcome.csv", "outcome.csv: allocation: unknown buyer 'bakery'"),
        ("audit multi_unit.json outcome.csv --tolerance -1", "negative"),
        ("prove --mechanism auctions.py", "name the function"),
        ("prove --mechanism auctions.py:second_prize", "did you mean 'second_price'"),
        ("prove --mechanism second_price.js.py:f", "cannot be read"),
        ("prove --map-budgets 1", "two budgets"),
        ("search --program true --mechanism vcg", "does not go with"),
        ("recheck .", "no .smt2 files"),
    ],
)
def test_bad_usage_exits_with_2_and_prints_no_result(clinch, line, words):
    done = clinch(line)
    assert (done.code, done.out) == (2, "")
    assert words in done.err


def test_a_mechanism_file_that_does_not_load_names_its_line(clinch, folder):
    (folder / "broken.py").write_text("x = 1\ny = x / 0\n")
    done = clinch("prove --mechanism broken.py:f")
    assert done.code == 2
    assert "broken.py:2" in done.err


def test_our_own_faults_are_never_mistaken_for_success(clinch, monkeypatch):
    monkeypatch.setattr(PoolLedger, "_fell", lambda *_: {})
    done = clinch("run multi_unit.json")
    assert (done.code, done.out) == (1, "")
    assert "failed its own audit" in done.err
    monkeypatch.setattr(PoolLedger, "_fell", lambda *_: 1 / 0)
    assert clinch("run multi_unit.json").code == 70


def test_a_long_run_says_so_once_and_stops_cleanly(clinch, folder, monkeypatch):
    def endless(market, progress, **_):
        for sold in range(20):
            progress(sold, 10**9, 5 * 3600)
        raise KeyboardInterrupt

    monkeypatch.setattr(run_job, "run", endless)
    done = clinch("run multi_unit.json --out result.json")
    assert (done.code, done.out, done.err.count("may take 5 hours")) == (130, "", 1)
    assert not (folder / "result.json").exists()


def test_a_terminal_gets_a_progress_bar(folder):
    ours, theirs = pytest.importorskip("pty").openpty()
    command = [*CLINCH, "run", "table.json", "--json"]
    done = subprocess.run(
        command,
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm", "TTY_INTERACTIVE": "1"},
        check=True,
    )
    assert select.select([ours], [], [], 5)[0]
    assert b"units sold" in os.read(ours, 10_000)
    assert json.loads(done.stdout)["allocation"]
    os.close(ours)
    os.close(theirs)


def test_examples_are_copied_but_never_over_edits(clinch, folder):
    assert "pay_as_bid" in clinch("examples").out
    assert clinch("examples copies").code == clinch("examples copies").code == 0
    (folder / "copies" / "table.json").write_text("mine")
    assert clinch("examples copies").code == 2
    assert (folder / "copies" / "table.json").read_text() == "mine"


def with_output(line, stdout, stderr=subprocess.PIPE, **environment):
    command, environment = [*CLINCH, *line.split()], os.environ | environment
    return subprocess.run(command, stdout=stdout, stderr=stderr, env=environment, timeout=120)


@pytest.mark.parametrize("line", ["run table.json", "run table.json --json", "--help"])
def test_a_closed_pipe_is_not_a_violation(folder, line):
    reader, writer = os.pipe()
    os.close(reader)
    done = with_output(line, writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs a device that is full")
def test_a_full_disk_is_a_plain_error_and_a_lost_note_is_none(folder):
    (folder / "noted.csv").write_text("id,value,colour\na,1,red")
    with Path("/dev/full").open("wb") as full:
        done = with_output("run table.json", full)
        assert with_output("run noted.csv --units 1", subprocess.DEVNULL, full).returncode == 0
    assert done.returncode == 2
    assert done.stderr == b"error: the output cannot be written: No space left on device\n"


def test_a_page_needs_no_backend_of_matplotlib(folder):
    done = with_output("run table.json --html p.html", subprocess.DEVNULL, MPLBACKEND="missing")
    assert done.returncode == 0
    assert "<svg" in (folder / "p.html").read_text()


def test_a_job_that_never_calls_back_still_shows_progress(monkeypatch):
    told = queue.Queue()
    monkeypatch.setattr(output, "_QUIET_SECONDS", 0.01)
    monkeypatch.setattr(output, "tell", told.put)
    threads = threading.active_count()
    with output.progress("supplies") as show:
        assert told.get(timeout=30).startswith("0 supplies after")
        show(2, 5)
        assert any(told.get(timeout=30).startswith("2 of 5 supplies") for _ in range(9))
    assert threading.active_count() <= threads


def test_a_folder_that_takes_no_file_is_refused_before_the_work(clinch, monkeypatch):
    def read_only(**_):
        raise OSError(30, "Read-only file system")

    monkeypatch.setattr(tempfile, "TemporaryFile", read_only)  # modes do not stop root
    done = clinch("search --mechanism vcg --save small.json")
    assert (done.code, done.out) == (2, "")
    assert "small.json: cannot be written: its folder takes no new file (Read-only" in done.err


def test_an_input_under_another_name_is_never_replaced(clinch, folder):
    if not (folder / "Buyers.csv").exists():  # as it does where case is ignored
        os.link("buyers.csv", "Buyers.csv")
    for line in "--out Buyers.csv", "--out new.json --html NEW.json":
        assert "uses that file already" in clinch(f"run buyers.csv --units 1 {line}").err


@pytest.mark.parametrize("name", ["山田\u3000太郎", "A\u00a0B", "\u0646\u200c\u0647", "a\u200db"])
def test_odd_spaces_and_joiners_are_printed_as_they_are(name):
    assert printable(f"{name}\u202e\x85") == f"{name}\\u202e\\x85"
    assert name in str(run_job.run(Market([Buyer(name, 1)], MultiUnit(1))))
