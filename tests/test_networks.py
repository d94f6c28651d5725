"""Supplies from maps of networks."""

import gzip
from pathlib import Path

import networkx as nx
import pytest

from tests.conftest import ROOT
from tests.test_files import written
from verified_clinch import InputError, load_market

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("ignore:.*not used")]

BUYERS = "id,value,node\nnear,3,2\nfar,2,3\n"
GML = """Creator "someone"
graph [
  node [ id 1 label "Hub" ] node [ id 2 label "Mill" ] node [ id 3 label "Farm" ]
  node [ id 4 label "Twin" ] node [ id 5 label "Twin" ]
  edge [ source 1 target 2 speed 4.0 ] edge [ source 2 target 1 speed 1 ]
  edge [ source 3 target 2 speed 2 ] edge [ source 1 target 4 ]
]"""
ARCS = [("1", "2", 4), ("1", "2", 1), ("2", "3", 2), ("3", "1", 9)]


def ranks(network, buyers=BUYERS, **options):
    market = load_market(written(buyers, "buyers.csv"), network=network, **options)
    return [market.rank([buyer.id]) for buyer in market.buyers]


def graph():
    drawn = nx.MultiDiGraph()
    drawn.add_weighted_edges_from(ARCS, "capacity")
    return drawn


@pytest.mark.parametrize(
    "content",
    [
        "from,to,capacity\n1,2,4\n1,2,1\n2,3,2\n3,1,9\n",
        "Source;Target;Capacity (Mbit/s)\n1;2;5,0\n2;3;2\n3;1;9\n",
        "# a map\n1 2 5\n2 3 2\n# back\n3 1 9\n",
        "c a map\np max 3 3\nn 1 s\nn 3 t\na 1 2 5\na 2 3 2\na 3 1 9\n",
        "\n".join(nx.generate_edgelist(graph())),
        "\n".join(nx.generate_graphml(graph())),
        "graph [ directed 1 node [ id 1 ] node [ id 2 ] node [ id 3 ]"
        + "".join(f" edge [ source {t} target {h} capacity {c} ]" for t, h, c in ARCS)
        + "]",
    ],
    ids=["table", "semicolons", "edge list", "DIMACS", "attributes", "GraphML", "GML"],
)
def test_each_format_gives_the_same_supply(content):
    assert ranks(written(content, "map"), source="1") == [5, 2]
    assert ranks(written(content.encode("utf-16"), "map"), source="1") == [5, 2]
    assert ranks(written(gzip.compress(content.encode()), "map.gz"), source=1) == [5, 2]


def test_a_graph_is_a_network_and_dimacs_has_its_own_source():
    assert ranks(graph(), source=1) == [5, 2]
    assert ranks(written("p max 3 2\nn 1 s\na 1 2 5\na 2 3 2\n", "map.max")) == [5, 2]


def test_links_go_both_ways_and_nodes_go_by_label_or_id():
    options = {"source": "Hub", "capacity": "speed"}
    with pytest.warns(UserWarning, match="no (link with a )?capacity") as notes:
        assert ranks(written(GML, "m.gml"), "id,value\nMill,1\n3,1\n4,1", **options) == [5, 2, 0]
    assert "1 of 4 links have no capacity" in str(notes[0].message)


@pytest.mark.filterwarnings("ignore:.*capacity")
@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (GML, {"source": "Hub"}, "map: no link has a capacity .*one of: speed"),
        (GML, {"capacity": "speed"}, "needs --source"),
        (GML, {"capacity": "speed", "source": "Hubb"}, "--source: .*did you mean 'Hub'"),
        (GML, {"capacity": "speed", "source": "Twin"}, "all have the label 'Twin'"),
        (GML, {"capacity": "speed", "source": "Mill"}, "'near' is the source"),
        (GML[:-9], {}, "map: not readable as GML"),
        ("from,to,capacity\n1,2,5\n", {"source": 1}, "the node of 'far': unknown node '3'"),
        ("from,to,capacity\n1,2,5\n2,3,x", {"source": 1}, "map: line 3: capacity"),
        ("from,to,capacity\n1,2,5\n2,3,1", {"source": 1, "capacity": "mb"}, "no column 'mb'"),
        ("p max 3 2\nn 1 s\na 1 2 5\n", {}, "announces 2 arcs, but has 1"),
        ("p min 3 1\na 1 2 0 5 1\n", {}, "line 1: .* no line of a maximum flow"),
        ("<html></html>", {}, "not readable as GraphML"),
        ("1 2 {'capacity': open('made', 'w') or {}}", {}, "not readable as an edge list"),
        ('<!DOCTYPE g [<!ENTITY x SYSTEM "buyers.csv">]><graphml>&x;</graphml>', {}, "Forbidden"),
    ],
)
def test_a_bad_map_names_the_cause_and_runs_nothing(content, options, words):
    with pytest.raises(InputError, match=words):
        ranks(written(content, "map"), **options)
    assert not Path("made").exists()


def test_each_command_that_takes_a_market_takes_a_network(clinch):
    written(BUYERS, "b.csv")
    written("1,2,5\n2,3,2", "map.csv")
    market = "b.csv --network map.csv --source 1"
    assert clinch(f"run {market} --out o.csv").code == 0
    assert clinch(f"audit {market} o.csv").code == clinch(f"deviate {market}").code == 0
    written("id,node,bid,units,payment\na,3,1,3,0", "bids.csv")
    assert "at most 2" in clinch(f"audit --bids {market.replace('b.csv', 'bids.csv')}").out
    assert "uses that file already" in clinch(f"run {market} --out map.csv").err


@pytest.mark.shared
@pytest.mark.filterwarnings("ignore:22 of 61 links")
def test_the_map_of_europes_research_network():
    ids = ["AT", "ES", "FR", "IT", "PL", "UK"]
    market = load_market(
        written("id,value\n" + "".join(f"{name},1\n" for name in ids)),
        network=ROOT.parent / "shared" / "outside" / "Geant2012.graphml",
        source="DE",
        capacity="LinkSpeedRaw",
    )
    assert market.rank(ids) == 43_500_000_000
