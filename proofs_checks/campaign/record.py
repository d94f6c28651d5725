"""A campaign's folder of finished pieces: one JSON file each, named by all that it depends on."""

import decimal
import hashlib
import json
import os
import sys
from collections.abc import Iterable
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path
from typing import Any

import msgspec

from proofs_checks.harness.stage import Trait
from proofs_checks.harness.user_code import OWN_PACKAGES
from proofs_checks.model.errors import InputError
from proofs_checks.model.market import Market, indexed, sale_of
from proofs_checks.model.shapes.listed import members
from proofs_checks.model.storage import make_folder, write_whole
from proofs_checks.model.supply_view import SupplyView
from proofs_checks.proof.pieces import Finding, Piece
from proofs_checks.proof.question import Question
from proofs_checks.symbolic.linear import ONE, inequality

FORMAT = 2
_MOST_BIDDERS = 16


def _digest(parts: Iterable[object]) -> str:
    return hashlib.sha256(ascii(list(parts)).encode()).hexdigest()


def _file_digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def fingerprint(question: Question) -> str:
    """Changes with the user's code, the data that it can reach, ours, a library or the question."""
    sources = sorted(path for package in OWN_PACKAGES for path in package.rglob("*.py"))
    rule, context = question.rule, decimal.getcontext()
    return _digest(
        [
            question.digest(),
            getattr(question.load, "source", None),  # a reason quotes its lines
            [_file_digest(path) for path in sources],
            [version(library) for library in ("numpy", "scipy", "z3-solver")],
            (sys.version_info[:2], context.prec, context.rounding),
            (question.names, question.domain, question.tick, question.export),
            (question.load().gives_trace, rule and (rule.name, rule.any_ties)),
        ]
    )


def read_piece(path: Path) -> Finding | None:
    """A stored piece, or None if there is none that can be trusted."""
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] > FORMAT:
            raise InputError(f"{path}: format {stored['format']} is newer than this program knows")
        if stored["sha256"] != _digest([json.dumps(finding := stored["finding"])]):
            return None
        return msgspec.convert(
            _from_format_1(finding) if stored["format"] == 1 else finding, Finding
        )
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RecursionError, msgspec.ValidationError):
        return None


def _from_format_1(finding: dict[str, Any]) -> dict[str, Any]:
    """It lists a form's coefficients by position, and has no evidence, so it proves nothing."""

    def form(numbers: list[Any], size: int) -> dict[str, Fraction]:
        names = [f"{kind}{i}" for kind in ("value", "budget") for i in range(size)]
        terms = {x: Fraction(c) for x, c in zip(names, numbers[:-1], strict=False) if Fraction(c)}
        return {ONE: Fraction(numbers[-1]), **terms}

    def path(region: list[Any], units: list[str], payments: list[Any]) -> list[Any]:
        conditions = [inequality(form(c[:-1], len(units)), bool(c[-1])) for c in region]
        forms = [sorted(form(payment, len(units)).items()) for payment in payments]
        return [conditions, units, [[(x, str(c)) for x, c in terms] for terms in forms]]

    paths = msgspec.to_builtins([path(*old) for old in finding["paths"]])
    return finding | {"paths": paths, "split": None, "unfollowed": finding["out_of_reach"]}


class Record:
    def __init__(self, folder: str | os.PathLike[str], fingerprint: str) -> None:
        self._folder = make_folder(folder)
        self._fingerprint = fingerprint

    def _path(self, template: Market, piece: Piece) -> Path:
        """A piece is named by all that it is given, so that a record of it fits no other."""
        sale = sale_of(template)
        if sale.supply.size > _MOST_BIDDERS:
            raise InputError(f"a campaign is for supplies of at most {_MOST_BIDDERS} buyers")
        ranks = [sale.supply.rank(members(mask)) for mask in range(1 << sale.supply.size)]
        shape = type(sale.supply.shape).__name__, SupplyView(template).reserve, sale.grain
        key = [self._fingerprint, shape, indexed(template).ids, ranks, piece]
        return self._folder / f"{_digest(key)}.json"

    def find(self, template: Market, piece: Piece) -> Finding | None:
        return read_piece(self._path(template, piece))

    def keep(self, template: Market, piece: Piece, finding: Finding) -> None:
        """Unless it might come out otherwise next time."""
        if finding.gave_up or Trait.UNRECORDED in finding.traits:
            return
        content = msgspec.to_builtins(finding)
        stored = {"format": FORMAT, "sha256": _digest([json.dumps(content)]), "finding": content}
        write_whole(self._path(template, piece), json.dumps(stored, separators=(",", ":")))
