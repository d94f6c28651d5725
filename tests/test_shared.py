"""The reference cases and the AdWords market, which are kept outside the project."""

import json
from fractions import Fraction

import pytest

from benchmarks.runs import adwords
from tests.conftest import ROOT
from tests.helpers import statuses, violated
from verified_clinch import InputError, audit, audit_log, load_market, load_outcome, run
from verified_clinch.files.json_text import parsed
from verified_clinch.files.markets import market_from
from verified_clinch.files.outcomes import outcome_from

pytestmark = pytest.mark.shared
SHARED = ROOT.parent / "shared"
ADWORDS = SHARED / "adwords"


def cases(name):
    lines = (SHARED / "cases" / name).read_text().splitlines()
    assert len(lines) > 100
    return [
        (market_from(case["market"]), outcome_from(case["outcome"]), case)
        for case in map(parsed, lines)
    ]


def test_each_market_gives_its_outcome():
    for market, expected, case in cases("markets.jsonl"):
        result = run(market, replay=True)
        assert (result.allocation, result.payments) == (expected.allocation, expected.payments), (
            case["name"]
        )


def test_each_sale_with_a_reserve_or_a_tick_gives_its_outcome():
    for market, expected, case in cases("reserves_and_ticks.jsonl"):
        result = run(market, tick=case["tick"], replay=True)
        assert (result.allocation, result.payments) == (expected.allocation, expected.payments)


def test_adwords_on_a_grid_and_with_a_reserve():
    market = load_market(ADWORDS / "market.json")
    result = run(market, tick="0.001", replay=True)
    assert (result.unsold, result.revenue) == (0, Fraction("11502.715"))
    assert not run(market, reserve="0.1").free_units


def test_adwords_at_the_size_of_a_real_day_needs_the_grid():
    market = adwords(10_000)
    with pytest.raises(InputError, match="--tick"):
        run(market)
    assert sum(run(market, tick="0.001").allocation.values()) == 239_450_000


def test_each_outcome_gets_its_verdicts():
    for market, stated, case in cases("outcomes.jsonl"):
        assert case["verdicts"].items() <= statuses(audit(market, stated)).items()
    path = SHARED / "cases" / "outcomes.jsonl"
    listed = [json.loads(line)["verdicts"] for line in path.read_text().splitlines()]
    found = {
        (v["line"], v["claim"])
        for v in audit_log(path).violations
        if v["claim"] in listed[v["line"] - 1]
    }
    assert found == {(k, c) for k, row in enumerate(listed, 1) for c in row if row[c] == "violated"}


def test_adwords_clears_from_json_and_from_tables():
    result = run(load_market(ADWORDS / "market.json"), replay=True)
    tables = load_market(
        ADWORDS / "buyers.csv", stock=ADWORDS / "stock.csv", wants=ADWORDS / "wants.csv"
    )
    assert run(tables, every_step=True).payments == result.payments
    assert sum(result.allocation.values()) == 23_945
    assert round(result.revenue, 3) == Fraction("11502.796")
    assert list(result.free_units) == ["adv37"]


def test_the_greedy_adwords_outcome_leaves_goods_unsold():
    result = audit(
        load_market(ADWORDS / "market.json"), load_outcome(ADWORDS / "outcome-greedy.csv")
    )
    assert {"all_goods_sold", "pareto_optimality"} <= violated(result)
    assert result.checks["all_goods_sold"].witness["sold"] == 23_848
