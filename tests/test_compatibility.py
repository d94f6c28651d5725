"""What later releases must keep: the public surface, and the files that this one stored."""

import ast
import inspect
import json
from fractions import Fraction

import pytest
import typer

import verified_clinch
from proofs_checks.campaign.record import read_piece
from proofs_checks.campaign.second_opinion import recheck
from tests.conftest import ROOT
from tests.helpers import pool
from verified_clinch import strategies
from verified_clinch.cli import app

STORED = ROOT / "tests" / "formats" / "1"
WITH_TERMS = STORED.with_name("2")


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return " ".join(
        ("*" if p.kind == p.KEYWORD_ONLY else "") + p.name + ("" if p.default is p.empty else "=")
        for p in found
    )


def attributes(thing):
    return " ".join(name for name in dir(thing) if not name.startswith("_"))


def surface():
    vc = verified_clinch
    market = pool(1, (2, 3), (1, 3))
    run, lies = vc.run(market), vc.deviate(market)
    results = [
        run,
        vc.audit(market, run.outcome),
        vc.audit_log(STORED / "log.jsonl"),
        lies,
        vc.prove(units=1),
    ]
    values = [
        market,
        market.buyers[0],
        run.outcome,
        run.trace[0],
        run.checks["revenue"],
        run.invoices(1),
        run.formulas(),
        lies.buyers["a"],
    ]
    supplies = [
        vc.example(kind).supply
        for kind in ("multi_unit", "matching", "ad_slots", "network", "table")
    ]
    returned_only = {type(result).__name__ for result in results} | {"InputError", "GuaranteeError"}
    public = [(module, name) for module in (vc, strategies) for name in module.__all__]
    return {
        "names": {
            name: None if name in returned_only else parameters(getattr(module, name))
            for module, name in public
        },
        "attributes": {
            type(thing).__name__: attributes(thing) for thing in (*results, *values, *supplies)
        },
        "json": {type(result).__name__: " ".join(result.to_json()) for result in results},
        "commands": {
            name: " ".join(parameter.opts[0] for parameter in command.params)
            for name, command in typer.main.get_command(app).commands.items()
        },
    }


def test_the_public_surface_is_the_pinned_one():
    """Add to the pinned file with care. Nothing in it may be removed or renamed."""
    assert surface() == json.loads((ROOT / "tests" / "public_surface.json").read_text())


def test_the_judge_never_imports_what_it_judges():
    sources = list((ROOT / "proofs_checks").rglob("*.py"))
    assert sources
    for path in sources:
        imports = [
            n
            for n in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(n, ast.Import | ast.ImportFrom)
        ]
        assert not any("verified_clinch" in ast.unparse(node) for node in imports), path


@pytest.mark.parametrize(
    ("kind", "revenue"),
    [
        ("matching", "58/3"),
        ("network", "21"),
        ("table", "16"),
        ("ad_slots", "617351752319/28756728000"),
    ],
)
def test_stored_markets_open(kind, revenue):
    assert verified_clinch.run(
        verified_clinch.load_market(STORED / f"{kind}.json")
    ).revenue == Fraction(revenue)


@pytest.mark.filterwarnings("ignore:.*'invoice' is not used")
@pytest.mark.parametrize("suffix", ["json", "csv", "tsv", "xlsx"])
def test_stored_outcomes_open(suffix):
    market = verified_clinch.load_market(STORED / "multi_unit.json")
    assert market.buyers[1] == verified_clinch.Buyer("007", "7/2", 61, limit=20, bid=3)
    outcome = verified_clinch.load_outcome(STORED / f"outcome.{suffix}")
    assert outcome.payments == verified_clinch.run(market).payments
    checks = verified_clinch.audit(market, outcome, claims="clinching_outcome,trace_replay").checks
    assert checks["clinching_outcome"].status == "holds"
    assert (checks["trace_replay"].status == "holds") == (suffix == "json")


@pytest.mark.parametrize("kind", ["multi_unit", "matching", "ad_slots", "network", "table"])
def test_stored_sales_with_terms_open_whole(kind, tmp_path):
    market = verified_clinch.load_market(WITH_TERMS / f"{kind}.json")
    for name, tick in (f"{kind}.exact.json", None), (f"{kind}.grid.json", Fraction(1, 4)):
        outcome = verified_clinch.load_outcome(WITH_TERMS / name)
        assert outcome == verified_clinch.run(market, tick=tick).outcome
        result = verified_clinch.audit(market, outcome, tick=tick)
        assert {result.checks[c].status for c in ("reserve_price", "trace_replay")} == {"holds"}
    verified_clinch.save_market(market, tmp_path / "again.json")
    assert verified_clinch.load_market(tmp_path / "again.json") == market
    assert json.loads((tmp_path / "again.json").read_text())["format"] == 2


def test_a_market_without_terms_is_still_stored_as_format_1(tmp_path):
    verified_clinch.save_market(pool(1, 2, 1), tmp_path / "plain.json")
    stored = json.loads((tmp_path / "plain.json").read_text())
    assert (stored["format"], stored["supply"]) == (1, {"kind": "multi_unit", "units": 1})
    assert verified_clinch.run(pool(1, 2, 1)).to_json()["format"] == 1


def test_a_stored_log_opens():
    log = verified_clinch.audit_log(STORED / "log.jsonl")
    assert (log.audited, log.ok) == (1, True)


def test_a_stored_campaign_piece_opens():
    finding = read_piece(STORED / "piece.json")
    assert len(finding.paths) == 2
    witness = finding.violations["budget_feasibility"].on(pool(1, 1, 1)).witness
    assert (witness["payment"], witness["budget"]) == (2, 1)


def test_a_stored_piece_keeps_its_evidence():
    finding = read_piece(WITH_TERMS / "piece.json")
    assert (len(finding.paths), list(finding.closed)) == (2, ["feasibility"])
    assert finding.cover
    assert finding.violations["budget_feasibility"].on(pool(1, 1, 1)).status == "violated"


def test_a_stored_export_is_still_a_whole_proof():
    pytest.importorskip("cvc5")
    assert recheck(WITH_TERMS / "export", lambda *_: None).status == "proved"


def test_stored_obligations_open():
    pytest.importorskip("cvc5")
    verdict = recheck(STORED, lambda *_: None)
    assert verdict.status == "undecided"
    assert verdict.reason.startswith("cvc5 agrees on ")
    assert "without a manifest" in verdict.reason
