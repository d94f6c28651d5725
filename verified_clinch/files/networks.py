"""Maps of networks: GraphML, GML, DIMACS and edge lists. Nothing is run, and nothing fetched."""

import io
import os
import re
import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from proofs_checks.model.errors import InputError, located, quoted, unknown
from proofs_checks.model.foreign import arcs_in, is_graph, name_from, with_capacities
from proofs_checks.model.money import non_negative
from verified_clinch.files.columns import ARCS, Naming
from verified_clinch.files.numbers import is_number
from verified_clinch.files.tables import Row, Source, Style, read_table, table_in
from verified_clinch.files.text import composed, decoded, opening, read_bytes

NetworkLike: TypeAlias = Source | Any  # or a NetworkX graph
Arc: TypeAlias = tuple[str, str, Any]

_GML = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE)
_DIMACS = re.compile(r"\s*(c\b.*\s+)*+p\s+\w+\s+\d+\s+\d+")
_COMMENT = re.compile(r"^[ \t]*[#%].*", re.MULTILINE)


@dataclass(frozen=True)
class Map:
    """Nodes go by their labels, where those tell them apart, and else by their ids."""

    arcs: list[Arc]
    by_id: Mapping[str, str]
    by_label: Mapping[str, list[str]] = field(default_factory=dict)
    source: str | None = None

    def node(self, name: str) -> str:
        labelled = self.by_label.get(name, [])
        if name in self.by_id:
            if labelled and self.by_id[name] not in labelled:
                warnings.warn(
                    f"{quoted(name)} is taken as a node's id, not as a label", stacklevel=1
                )
            return self.by_id[name]
        if len(labelled) > 1:
            raise InputError(f"the nodes {quoted(labelled)} all have the label {quoted(name)}")
        if not labelled:
            raise unknown("node", name, [*self.by_label, *self.by_id])
        return labelled[0]

    def sinks(self, nodes: Mapping[str, str]) -> dict[str, list[str]]:
        """From each buyer's node. One that no link reaches gets nothing."""
        linked, sinks = {end for arc in self.arcs for end in arc[:2]}, {}
        for buyer, name in nodes.items():
            with located(f"the node of {quoted(buyer)}"):
                sinks[buyer] = [node for node in [self.node(name)] if node in linked]
            if not sinks[buyer]:
                warnings.warn(f"no link with a capacity reaches {quoted(name)}", stacklevel=1)
        return sinks


def load_map(network: NetworkLike, source: object, capacity: str | None, style: Style) -> Map:
    """The map, with its source: the one that is named, or else the file's own."""
    if is_graph(network):
        found = _from_graph(network, capacity)
    elif isinstance(network, str | os.PathLike):
        with located(network):
            found = _from_file(read_bytes(network), network, capacity, style)
    else:
        with table_in(network, ARCS, ("capacity",), _for_table(style, capacity)) as table:
            found = _from_rows(table.whole())
    if source is None and found.source is None:
        raise InputError("--network needs --source NODE")
    with located("--source"):
        return replace(
            found, source=found.node(name_from(found.source if source is None else source))
        )


def _from_file(data: bytes, path: object, capacity: str | None, style: Style) -> Map:
    head = opening(data, style.encoding, 2**20)
    if not head:
        raise InputError("the file is empty")
    if head.startswith("<"):
        return _from_graph(_graphml(data), capacity)
    if _GML.search(head):
        return _from_graph(_gml(data, style.encoding), capacity)
    if _DIMACS.match(head):
        return _dimacs(decoded(data, style.encoding))
    first = next((line for line in head.splitlines() if line.strip()[:1] not in "#%"), "")
    if first.rstrip().endswith("}"):
        return _from_graph(_with_attributes(decoded(data, style.encoding)), capacity)
    cells = re.split(r"\s*[,;|\t]\s*|\s+", first.strip())
    if len(cells) == 3 and is_number(cells[2]) and "from" not in style.names.headings:
        if "#" in head or "%" in head:
            data = _COMMENT.sub("", decoded(data, style.encoding)).encode("utf-8-sig")
        style = replace(style, names=Naming("from=1,to=2,capacity=3"))
    else:
        style = _for_table(style, capacity)
    return _from_rows(read_table(data, path, ARCS, ("capacity",), style))


def _for_table(style: Style, capacity: str | None) -> Style:
    if capacity is not None:
        style.names.headings["capacity"] = [capacity]
    return style


def _from_rows(rows: list[Row]) -> Map:
    links = []
    for row in rows:
        with located(row.place):
            capacity = row.number("capacity") if row.cells["capacity"] else None
            links.append((row.name("from"), row.name("to"), capacity))
    return Map(with_capacities(links), {node: node for link in links for node in link[:2]})


def _from_graph(graph: Any, capacity: str | None) -> Map:
    import networkx

    ids = {node: composed(name_from(node)) for node in graph.nodes}
    labels = {
        node: composed(name_from(label).strip())
        for node, label in graph.nodes(data="label")
        if label not in (None, "")
    }
    uses = Counter([*labels.values(), *(n for node, n in ids.items() if labels.get(node) != n)])
    if len(set(ids.values())) < len(ids):
        raise InputError("two nodes have ids that are spelt the same")
    names = ids | {node: label for node, label in labels.items() if uses[label] == 1}
    by_label: dict[str, list[str]] = {}
    for node, label in labels.items():
        by_label.setdefault(label, []).append(names[node])
    arcs = arcs_in(networkx.relabel_nodes(graph, names), capacity or "capacity")
    return Map(arcs, {ids[node]: name for node, name in names.items()}, by_label)


def _graphml(data: bytes) -> Any:
    import networkx
    from defusedxml.ElementTree import fromstring

    if b"\0" in data[:9]:  # UTF-16, as an editor saves it whatever the declaration says
        data = re.sub(r"^<\?xml.*?\?>", "", decoded(data)).encode()
    try:
        tags = Counter(e.tag.rpartition("}")[2] for e in fromstring(data).iter())  # no entities
        if not tags["graphml"] or tags["graph"] != 1:
            raise ValueError(f"it has {tags['graph'] * tags['graphml']} GraphML graphs, not one")
        with warnings.catch_warnings(action="ignore"):
            graph = networkx.read_graphml(io.BytesIO(data), force_multigraph=True)
    except Exception as error:  # from the XML, or from NetworkX
        raise InputError(f"not readable as GraphML: {error}") from None
    if graph.number_of_edges() != tags["edge"]:
        raise InputError("some links between the same nodes have the same id or key")
    return graph


def _gml(data: bytes, encoding: str | None) -> Any:
    import networkx

    try:
        text = decoded(data, encoding)
    except InputError:
        text = decoded(data, encoding or "latin-1")  # the format's own
    if not re.search(r"\bmultigraph\s+1\b", text):  # maps have parallel links without saying so
        text = _GML.sub("graph [ multigraph 1", re.sub(r"\bmultigraph\s+0\b", "", text), count=1)
    try:
        return networkx.parse_gml(text, label=None)
    except Exception as error:
        raise InputError(f"not readable as GML: {error}") from None


def _with_attributes(text: str) -> Any:
    """An edge list as NetworkX writes it. It reads the attributes as literals."""
    import networkx

    try:
        return networkx.parse_edgelist(text.splitlines(), create_using=networkx.MultiDiGraph)
    except Exception as error:
        raise InputError(f"not readable as an edge list: {error}") from None


def _dimacs(text: str) -> Map:
    arcs, sources, stated = list[Arc](), list[str](), ""
    for number, line in enumerate(text.splitlines(), 1):
        match line.split():
            case [] | ["c", *_] | ["n", _, "t"]:
                pass
            case ["p", "max", _, links] if not stated:
                stated = links
            case ["n", node, "s"]:
                sources.append(node)
            case ["a", tail, head, capacity]:
                with located(f"line {number}"):
                    arcs.append((tail, head, non_negative(capacity, "the capacity")))
            case _:
                raise InputError(f"line {number}: {quoted(line)} is no line of a maximum flow")
    if str(len(arcs)) != stated:
        raise InputError(f"it announces {stated} arcs, but has {len(arcs)}")
    nodes = {node: node for arc in arcs for node in arc[:2]}
    return Map(arcs, nodes, source=sources[0] if len(sources) == 1 else None)
