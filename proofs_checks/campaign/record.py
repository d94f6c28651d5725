"""A campaign's folder of finished pieces: one JSON file each, named by all that it depends on."""

import hashlib
import json
import linecache
import os
import sys
from collections.abc import Iterable
from pathlib import Path

import msgspec
import z3

from proofs_checks.harness.state import picture
from proofs_checks.harness.user_code import OWN_PACKAGES, is_installed, is_users
from proofs_checks.model.errors import InputError
from proofs_checks.model.market import Market, indexed
from proofs_checks.model.shapes.listed import members
from proofs_checks.model.storage import make_folder, write_whole
from proofs_checks.proof.pieces import Finding, Question

FORMAT = 1


def _digest(parts: Iterable[object]) -> str:
    return hashlib.sha256(ascii(list(parts)).encode()).hexdigest()


def _file_digest(path: str | Path) -> str:
    try:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    except OSError:
        return ""


def fingerprint(question: Question) -> str:
    """Changes with the mechanism, the data that it can reach, our code, Z3 or the question."""
    sources = sorted(path for package in OWN_PACKAGES for path in package.rglob("*.py"))
    function = question.load().function
    return _digest(
        [
            picture(function),
            linecache.getlines(function.__code__.co_filename)
            if hasattr(function, "__code__")
            else [],
            [_file_digest(path) for path in sources],
            z3.get_version_string(),
            sys.version_info[:2],
            question.names,
            question.budgets,
            question.export,
        ]
    )


def imported_sources() -> dict[str, str]:
    """The user's modules in this process. A mechanism may import one only on a certain path."""
    files = [
        getattr(module, "__dict__", {}).get("__file__")
        for name, module in list(sys.modules.items())
        if name.partition(".")[0] not in ("__main__", "__mp_main__", "verified_clinch")
    ]
    return {
        file: _file_digest(file)
        for file in files
        if isinstance(file, str) and not is_installed(file) and is_users(file)
    }


def read_piece(path: Path) -> Finding | None:
    """A stored piece, or None if there is none that can be trusted."""
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] > FORMAT:
            raise InputError(f"{path}: format {stored['format']} is newer than this program knows")
        intact = stored["sha256"] == _digest([json.dumps(stored["finding"])])
        return msgspec.convert(stored["finding"], Finding) if intact else None
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RecursionError, msgspec.ValidationError):
        return None


class Record:
    def __init__(self, folder: str | os.PathLike[str], fingerprint: str) -> None:
        self._folder = make_folder(folder)
        self._fingerprint = fingerprint

    def _path(self, template: Market, label: str) -> Path:
        supply = indexed(template).polymatroid
        if supply.size > 16:
            raise InputError("a campaign is for supplies of at most 16 buyers")
        ranks = [supply.rank(members(mask)) for mask in range(1 << supply.size)]
        shape = type(supply.shape).__name__
        key = [self._fingerprint, shape, indexed(template).ids, ranks, label]
        return self._folder / f"{_digest(key)}.json"

    def find(self, template: Market, label: str) -> Finding | None:
        finding = read_piece(self._path(template, label))
        if finding and all(_file_digest(file) == old for file, old in finding.sources.items()):
            return finding
        return None

    def keep(self, template: Market, label: str, finding: Finding) -> None:
        content = msgspec.to_builtins(finding)
        stored = {"format": FORMAT, "sha256": _digest([json.dumps(content)]), "finding": content}
        write_whole(self._path(template, label), json.dumps(stored, separators=(",", ":")))
