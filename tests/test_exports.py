"""Only the whole export of a finished proof is `proved` by `recheck`."""

import shutil

import pytest

from proofs_checks.campaign import campaign, workers
from proofs_checks.campaign.second_opinion import recheck
from verified_clinch import InputError, prove

pytest.importorskip("cvc5")
SMALL = {"rank": 1, "budgets": False, "claims": "feasibility,incentive_compatibility"}


def opinion(folder):
    return recheck(folder, lambda *_: None)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("proof")
    assert prove("vcg", smtlib=folder, **SMALL).ok
    assert opinion(folder).status == "proved"
    return folder


def cut_after_one_question(path):
    text = path.read_text()
    path.write_text(text[: text.index("(check-sat)")] + "(check-sat)\n")


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda path: path.unlink(), "supply-0001-paths.smt2 is missing"),
        (cut_after_one_question, "supply-0001-paths.smt2 has changed"),
        (lambda path: path.write_text(""), "asks nothing"),
        (lambda path: shutil.copy(path, path.with_name("other.smt2")), "other.smt2 is no part"),
        (lambda path: path.with_name("manifest.json").unlink(), "without a manifest"),
        (lambda path: [other.unlink() for other in path.parent.glob("*.smt2")], "is missing"),
    ],
)
def test_a_damaged_export_is_not_vouched_for(whole, tmp_path, damage, words):
    folder = shutil.copytree(whole, tmp_path / "copy")
    damage(folder / "supply-0001-paths.smt2")
    verdict = opinion(folder)
    assert (verdict.status, words in verdict.reason) == ("undecided", True), verdict


def test_the_export_of_a_refuted_proof_is_no_proof(tmp_path):
    assert not prove("pay_as_bid", smtlib=tmp_path, **SMALL).ok
    assert "incentive_compatibility was violated" in opinion(tmp_path).reason


def test_a_campaign_with_an_export_resumes_after_a_timeout(whole, tmp_path, monkeypatch):
    folders, real, done = (
        {"smtlib": tmp_path / "out", "campaign": tmp_path / "kept"},
        campaign.run_piece,
        [],
    )

    def until_the_timeout(*arguments):
        done.append(1)
        if len(done) == 5:
            raise workers.StoppedError("the timeout was reached")
        return real(*arguments)

    monkeypatch.setattr(campaign, "run_piece", until_the_timeout)
    assert prove("vcg", **folders, **SMALL).exit_code == 3
    assert opinion(folders["smtlib"]).status == "undecided"
    with pytest.raises(InputError, match="another proof's"):
        prove("pay_as_bid", **folders, **SMALL)
    assert prove("vcg", **folders, **SMALL).ok
    assert opinion(folders["smtlib"]) == opinion(whole)
    assert len(done) == 1 + len(list(folders["campaign"].iterdir()))
