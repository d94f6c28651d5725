"""DataFrames, NumPy numbers and NetworkX graphs, in and out."""

import io
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from tests.test_bids import PRICES
from verified_clinch import (
    Buyer,
    InputError,
    Market,
    MultiUnit,
    Network,
    audit,
    audit_bids,
    load_market,
    load_outcome,
    run,
)

pd = pytest.importorskip("pandas")

BUYERS = (Buyer("7", "0.1", 5), Buyer("8", "2.5"))


def buyers(dtype="float64"):
    table = {"id": [7, 8], "value": [0.1, 2.5], "Budget": [5, None]}
    return pd.DataFrame(table).astype({"value": dtype, "Budget": dtype})


@pytest.mark.parametrize("dtype", ["float64", "float32", "Float32", "Float64", "object"])
def test_a_frame_of_buyers_is_read_as_it_prints(dtype):
    for frame in buyers(dtype), buyers(dtype).set_index("id"):
        assert Market(frame, MultiUnit(np.int64(2))).buyers == BUYERS
        assert load_market(frame, units=np.int32(2)).buyers == BUYERS


def test_numpy_numbers_are_money():
    assert Buyer("7", np.float32(0.1), np.uint8(5)) == BUYERS[0]
    assert Buyer("8", np.float64(2.5), np.float32("inf")) == BUYERS[1]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda f: f.rename(columns={"Budget": "daily budget"}), "'daily budget'"),
        (lambda f: f.assign(value2=1), "one value per unit"),
        (lambda f: f.assign(value=[1, np.nan]), "row 1.* value"),
    ],
)
def test_a_frame_that_could_be_misread_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        Market(change(buyers()), MultiUnit(1))
    with pytest.raises(InputError, match=words):
        load_market(change(buyers()), units=1)


def test_a_graph_or_a_frame_gives_a_networks_arcs():
    graph = nx.Graph([(0, 1, {"capacity": np.int64(3)}), (2, 1, {"capacity": 2.0})])
    for arcs in graph, graph.to_directed(), nx.to_pandas_edgelist(graph.to_directed()):
        market = Market(BUYERS, Network(0, arcs, {7: [1], 8: [2]}))
        assert [market.rank(["7"]), market.rank(["8"])] == [3, 2]
    graph.add_edge(0, 2)
    with pytest.warns(UserWarning, match="1 of 3 links have no capacity"):
        assert len(Network(0, graph, {}).arcs) == 4


def test_a_frame_of_bids_is_audited_and_the_violations_are_a_frame():
    bids = pd.read_csv(io.StringIO(PRICES + ",d,1,1\n")).rename(columns={"id": "who"})
    budgets = pd.DataFrame({"id": ["a", "c"], "budget": [10, np.nan]})
    result = audit_bids(bids, columns={"id": "who"}, total_budgets=budgets)
    assert [error["line"] for error in result.errors] == [5]
    found = result.to_frame()
    assert found[["auction", "line", "buyer", "money"]].to_numpy().tolist() == [
        ["2", 1, "a", 7],
        ["3", 4, "c", 3],
        ["2", 1, "a", 2],
    ]
    assert type(found.money[0]) is Fraction
    assert result.to_frame(exact=False).money.dtype == float
    series = budgets.set_index("id").budget
    assert audit_bids(bids, columns="id=who", total_budgets=series).summary == result.summary


def test_a_runs_frame_is_an_outcome_and_an_audits_has_its_verdicts():
    market = Market(BUYERS, MultiUnit(3))
    with pytest.warns(UserWarning, match="not used"):
        stated = load_outcome(run(market).to_frame())
    assert stated.payments == run(market).payments
    assert set(audit(market, stated).to_frame().status) == {"holds"}


def test_pandas_is_optional(folder):
    (folder / "bids.csv").write_text(PRICES)
    code = (
        "import sys; sys.modules['pandas'] = None\n"
        "from verified_clinch import audit_bids\n"
        "audit_bids('bids.csv').to_frame()"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "to_frame() needs pandas" in done.stderr
