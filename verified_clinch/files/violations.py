"""An audit's violations as a table."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from proofs_checks.model.storage import write_whole
from verified_clinch.files.json_text import chunks
from verified_clinch.files.text import FilePath
from verified_clinch.files.written import Cell, save_table


def violation_rows(violations: Iterable[Mapping[str, Any]]) -> Iterator[list[Cell]]:
    """The header, and a row for each."""
    yield ["auction", "line", "claim", "buyer", "money", "message"]
    for entry in violations:
        witness = entry["witness"] or {}
        buyer = witness.get("buyer") or ", ".join(witness.get("buyers", ())[:40])
        auction, line, money = map(entry.get, ("auction", "line", "money"))
        yield [auction or None, line, entry["claim"], buyer or None, money, entry["message"]]


def save_violations(violations: Iterable[Mapping[str, Any]], path: FilePath) -> None:
    if Path(path).suffix.lower() == ".json":
        write_whole(path, "".join(chunks({"violations": iter(violations)})))
    else:
        save_table(violation_rows(violations), path)
