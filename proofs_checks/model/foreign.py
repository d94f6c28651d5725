"""Buyers and arcs as other libraries hold them: pandas DataFrames and NetworkX graphs.

Neither library is imported here. Whoever has such an object has imported it already.
"""

import re
import warnings
from collections.abc import Iterator
from typing import Any

from proofs_checks.model.errors import InputError, quoted, unknown

_BUYER = ("id", "value", "budget", "limit", "bid")
_ARC = ("from", "to", "capacity")
_ALSO = {"source": "from", "target": "to"}  # as NetworkX heads its edge lists


def is_frame(thing: object) -> bool:
    return hasattr(thing, "itertuples") and hasattr(thing, "columns")


def is_graph(thing: object) -> bool:
    return hasattr(thing, "is_directed") and hasattr(thing, "edges")


def name_from(key: object) -> str:
    """An id as text. A gap turns a column of whole numbers into floats, which this undoes."""
    return key if type(key) is str else str(key).removesuffix(".0" * (not isinstance(key, str)))


def _records(frame: Any, roles: tuple[str, ...]) -> Iterator[dict[str, Any]]:
    """Each row's cells by role, without its gaps."""
    places: dict[str, int] = {}
    for place, heading in enumerate(frame.columns):
        key = str(heading).strip().lower()
        if (role := _ALSO.get(key, key)) in roles:
            if places.setdefault(role, place) != place:
                raise InputError(f"the DataFrame has two columns for the {role}")
        elif re.search(r"budg|^lim|^val(ue)?s?\W?_?\d", key):
            raise InputError(
                f"the DataFrame's column {quoted(heading)} would be overlooked; rename it to "
                f"one of {', '.join(roles)}, or drop it. A buyer has one value per unit"
            )
        else:
            warnings.warn(f"the DataFrame's column {quoted(heading)} is not used", stacklevel=1)
    columns = {role: frame.iloc[:, place] for role, place in places.items()}
    cells = {role: [*zip(c.array, c.isna(), strict=True)] for role, c in columns.items()}
    for row in range(len(frame)):
        yield {role: column[row][0] for role, column in cells.items() if not column[row][1]}


def buyers_in(frame: Any) -> Iterator[dict[str, Any]]:
    """The arguments of each `Buyer`. Without a column `id`, the index has the ids."""
    has_ids = any(str(heading).strip().lower() == "id" for heading in frame.columns)
    for label, record in zip(frame.index, _records(frame, _BUYER), strict=True):
        record = ({} if has_ids else {"id": label}) | record
        record |= {"value": record.get("value", record.get("bid"))}
        if lacking := [role for role in ("id", "value") if record.get(role) is None]:
            raise InputError(f"the DataFrame's row {label} has no {lacking[0]}")
        yield record | {"id": name_from(record["id"])}


def arcs_in(arcs: Any, attribute: str = "capacity") -> list[tuple[str, str, Any]]:
    """An undirected link is an arc each way. One without a capacity is left out, with a note."""
    if is_frame(arcs):
        records = list(_records(arcs, _ARC))
        if not all("from" in record and "to" in record for record in records):
            raise InputError("each row of a DataFrame of arcs needs a 'from' and a 'to'")
        links = [(record["from"], record["to"], record) for record in records]
    else:
        usual = arcs.graph.get("edge_default", {})
        links = [(tail, head, usual | data) for tail, head, data in arcs.edges(data=True)]
        if len(set(map(name_from, arcs.nodes))) < len(arcs.nodes):
            raise InputError("two nodes have names that are spelt the same")
    named = [(name_from(t), name_from(h), _capacity(data, attribute)) for t, h, data in links]
    if links and all(capacity is None for _, _, capacity in named):
        found = dict.fromkeys(str(key) for _, _, data in links for key in data)
        error = unknown("attribute", attribute, found)
        raise InputError(f"no link has a capacity (see --capacity): {error}")
    kept = with_capacities(named)
    both_ways = is_graph(arcs) and not arcs.is_directed()
    return kept + [(head, tail, capacity) for tail, head, capacity in kept if both_ways]


def _capacity(data: dict[Any, Any], attribute: str) -> Any:
    alike = (value for key, value in data.items() if str(key).lower() == attribute.lower())
    capacity = data.get(attribute, next(alike, None))
    return None if capacity is None or str(capacity).strip() in ("", "nan") else capacity


def with_capacities(links: list[tuple[str, str, Any]]) -> list[tuple[str, str, Any]]:
    if lacking := [f"{tail} to {head}" for tail, head, capacity in links if capacity is None]:
        warnings.warn(
            f"{len(lacking):,} of {len(links):,} links have no capacity, and are left out: "
            + ", ".join(lacking[:3])
            + ", ..." * (len(lacking) > 3),
            stacklevel=1,
        )
    return [link for link in links if link[2] is not None]
