"""Proofs in other processes: stopping, resuming, losing workers, and a second opinion."""

import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import psutil
import pytest

from proofs_checks.campaign import campaign, record
from tests import faults
from tests.conftest import CLINCH
from tests.helpers import pool, statuses, violated
from verified_clinch import InputError, deviate, prove

IC = "incentive_compatibility"
STUBBORN = """
import os
def mechanism(bids, budgets, supply):
    os.mkdir(f"pid-{os.getpid()}")
    while True:
        try:
            while True: pass
        except BaseException:
            pass
"""
WITH_HELPER = """
def mechanism(bids, budgets, supply):
    import pricing
    first, second = sorted(range(2), key=lambda i: bids[i], reverse=True)
    units = [int(i == first) for i in range(2)]
    return units, [bids[second] * pricing.SHARE * n for n in units]
"""


def wait_for(condition):
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.05)
    pytest.fail("waited in vain")


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def stuck_workers(folder):
    return [int(path.name[4:]) for path in folder.glob("pid-*")]


@pytest.fixture
def pieces_run(monkeypatch):
    calls, run_piece = [], campaign.run_piece
    monkeypatch.setattr(
        campaign, "run_piece", lambda *arguments: calls.append(1) or run_piece(*arguments)
    )
    return calls


@pytest.mark.parametrize("command", ["prove", "search", "deviate multi_unit.json"])
def test_a_timeout_stops_a_function_that_never_returns(clinch, folder, command):
    (folder / "stubborn.py").write_text(STUBBORN)
    done = clinch(f"{command} --mechanism stubborn.py:mechanism --timeout 2 --json")
    assert done.code == 3
    assert "timeout of 2 s" in done.json["checks"][IC]["reason"]
    wait_for(lambda: all(map(is_gone, stuck_workers(folder))))


@pytest.mark.parametrize(
    ("stop", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_a_signal_ends_the_command_and_its_workers(folder, stop, code):
    (folder / "stubborn.py").write_text(STUBBORN)
    command = [*CLINCH, "prove", "--mechanism", "stubborn.py:mechanism"]
    restore = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=restore
    ) as process:
        wait_for(lambda: stuck_workers(folder))
        process.send_signal(stop)
        assert process.wait(60) == code
        wait_for(lambda: all(map(is_gone, stuck_workers(folder))))
        assert "Traceback" not in process.stderr.read()


@pytest.mark.parametrize("mechanism", ["clinching", "uniform_price"])
def test_workers_change_nothing_in_the_result(mechanism):
    assert prove(mechanism, rank=2, jobs=2).to_json() == prove(mechanism, rank=2).to_json()


SHARE = 1


def scaled(bids, budgets, supply):
    units, payments = faults.second_price(bids, budgets, supply)
    return units, [SHARE * payment for payment in payments]


def test_workers_get_the_function_as_it_is_now(monkeypatch):
    monkeypatch.setitem(globals(), "SHARE", 2)
    assert violated(prove(scaled, units=1, claims=IC, jobs=1)) == {IC}
    assert violated(deviate(pool(1, 3, 2), scaled, timeout=60)) == {IC}


@pytest.mark.slow
def test_a_killed_campaign_resumes_with_the_same_result(clinch, folder):
    line = "prove --buyers 2 --rank 4 --json --campaign pieces"
    with subprocess.Popen(
        [*CLINCH, *line.split()], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        wait_for(lambda: len(list(folder.glob("pieces/*.json"))) >= 10)
        process.kill()
    kept = {path: path.stat().st_mtime_ns for path in folder.glob("pieces/*.json")}
    assert clinch(line, fresh=True).json == prove(buyers=2, rank=4).to_json()
    assert len(kept) < len(list(folder.glob("pieces/*.json")))
    assert all(path.stat().st_mtime_ns == written for path, written in kept.items())


def test_a_piece_is_reused_only_if_nothing_has_changed(tmp_path, monkeypatch, pieces_run):
    def pieces_needed():
        pieces_run.clear()
        return prove(scaled, units=1, claims=IC, campaign=tmp_path).checks[IC], len(pieces_run)

    first = pieces_needed()
    assert (first[0].status, first[1]) == ("proved", 3)
    assert pieces_needed() == (first[0], 0)
    damaged = next(tmp_path.glob("*.json"))
    damaged.write_text(damaged.read_text().replace('"abandoned":false', '"abandoned":true'))
    assert pieces_needed() == (first[0], 1)
    monkeypatch.setitem(globals(), "SHARE", 2)
    second = pieces_needed()
    assert (second[0].status, second[1]) == ("violated", 3)
    assert pieces_needed() == (second[0], 0)
    digest = record._file_digest
    monkeypatch.setattr(
        record, "_file_digest", lambda p: "edited" if Path(p).name == "revenue.py" else digest(p)
    )
    assert pieces_needed() == (second[0], 3)


def test_a_helper_that_is_imported_late_counts_as_part_of_the_mechanism(clinch, folder):
    (folder / "mine.py").write_text(WITH_HELPER)
    line = f"prove --units 1 --claims {IC} --mechanism mine.py:mechanism --campaign pieces"
    for share, code in ("1", 0), ("22", 1):
        (folder / "pricing.py").write_text(f"SHARE = {share}")
        assert clinch(line).code == code


WITH_FEE = """
import os
from fractions import Fraction
from pathlib import Path
{}
def mechanism(bids, budgets, supply):
    won = int(bids[1] > bids[0])
    price = bids[1 - won] + {}
    return [1 - won, won], [price * (1 - won), price * won]
"""


@pytest.mark.parametrize(
    ("at_import", "fee"),
    [
        ("", 'Fraction(Path("fee.csv").read_text()[4:])'),
        ("", 'Fraction(os.environ["FEE"])'),
        ('FEE = int(os.environ["FEE"])', "FEE"),
        ('import numpy; FEE = numpy.loadtxt("fee.csv", skiprows=1, dtype=int)', "int(FEE)"),
        ('import pandas; FEES = pandas.read_csv("fee.csv")', 'int(FEES["fee"][0])'),
    ],
)
def test_a_proof_for_one_fee_is_not_reused_for_another(folder, monkeypatch, at_import, fee):
    if "pandas" in at_import:
        pytest.importorskip("pandas")
    (folder / "mine.py").write_text(WITH_FEE.format(at_import, fee))
    for amount in "01":
        (folder / "fee.csv").write_text(f"fee\n{amount}")
        monkeypatch.setenv("FEE", amount)
        proof = prove("mine.py:mechanism", units=1, budgets=False, claims=IC, campaign="pieces")
    assert statuses(proof)[IC] != "proved"


def test_nothing_in_the_current_folder_is_run_unless_it_is_named(clinch, folder):
    for name in "random", "fractions", "pickle", "loky", "z3", "psutil", "gmpy2":
        (folder / f"{name}.py").write_text(f"open('ran-{name}', 'w').close()")
    line = {"market": json.loads((folder / "multi_unit.json").read_text())}
    line = json.dumps(line | {"outcome": {"allocation": {}, "payments": {}}})
    (folder / "log.jsonl").write_text(f"{line}{' ' * 200_000}\n" * 6)  # long enough for workers
    assert clinch("prove --units 1 --no-budgets --jobs 1", fresh=True).code == 0
    assert clinch("audit --log log.jsonl --claims feasibility --jobs 2", fresh=True).code == 0
    assert not list(folder.glob("ran-*"))


def test_a_newer_campaign_format_is_refused(tmp_path):
    (tmp_path / "piece.json").write_text(json.dumps({"format": 3}))
    with pytest.raises(InputError, match="format 3"):
        record.read_piece(tmp_path / "piece.json")


@pytest.mark.slow
def test_a_lost_worker_costs_only_time():
    killed = []

    def kill_one(*_):
        if not killed:
            killed.append(
                next(
                    p for p in psutil.Process().children() if "popen_loky" in " ".join(p.cmdline())
                )
            )
            killed[0].kill()

    assert prove(rank=3, jobs=2, progress=kill_one).to_json() == prove(rank=3).to_json()
    assert killed


def test_a_mechanism_that_kills_its_worker_is_undecided():
    assert set(statuses(prove(lambda *_: os._exit(1), units=1, jobs=1)).values()) == {"undecided"}


@pytest.mark.slow
def test_a_dask_cluster_gets_the_file_and_survives_a_lost_worker(folder):
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "n_workers": 2,
        "threads_per_worker": 1,
    }
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    expected = prove("auctions.py:next_bid_down", rank=3).to_json()
    with distributed.LocalCluster(**options) as cluster:

        def sabotage(*_):
            if (folder / "auctions.py").exists():
                (folder / "auctions.py").unlink()
                os.kill(cluster.workers[0].pid, signal.SIGKILL)

        proof = prove(
            "auctions.py:next_bid_down",
            rank=3,
            scheduler=cluster.scheduler_address,
            progress=sabotage,
        )
        assert proof.to_json() == expected
        assert prove(rank=2, scheduler=cluster.scheduler_address).ok
        # The workers outlive a proof, and must not keep a module that has been edited since.
        (folder / "early.py").write_text("import pricing\n" + WITH_HELPER)
        (folder / "late.py").write_text(WITH_HELPER)
        for share, status in ("1", "proved"), ("2", "violated"):
            (folder / "pricing.py").write_text(f"SHARE = {share}")
            for name in "early", "late":
                proof = prove(
                    f"{name}.py:mechanism",
                    units=1,
                    budgets=False,
                    claims=IC,
                    scheduler=cluster.scheduler_address,
                )
                assert statuses(proof) == {IC: status}, (name, share)


def test_cvc5_agrees_and_notices_a_missing_path(clinch, folder):
    pytest.importorskip("cvc5")
    assert clinch("prove --buyers 2 --rank 2 --smtlib proof").code == 0
    assert clinch("recheck proof --json").json["checks"]["obligations"]["status"] == "proved"
    assert clinch("prove --smtlib proof").code == 2
    first = folder / "proof" / "supply-0001-paths.smt2"
    script = first.read_text()
    assert "the paths cover the whole space" in script
    first.write_text(re.sub(r"\(not \(or (region\d+ )+(?=region)", "(not (or false ", script))
    assert clinch("recheck proof").code == 1
    first.write_text('(set-option :regular-output-channel "stray.txt")')
    assert clinch("recheck proof").code == 2
    assert not (folder / "stray.txt").exists()


def test_names_do_not_reach_the_solver(clinch, folder):
    market = {
        "buyers": [{"id": n, "value": 1} for n in ("|) (assert false)", "b")],
        "supply": {"kind": "multi_unit", "units": 1},
    }
    (folder / "odd.json").write_text(json.dumps(market))
    assert clinch("prove --market odd.json --mechanism pay_as_bid --smtlib proof").code == 1
    assert not any("assert false" in path.read_text() for path in folder.glob("proof/*"))
