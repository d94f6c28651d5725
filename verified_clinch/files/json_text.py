"""JSON with exact numbers, in and out."""

import json
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import accumulate
from typing import Any, TypeVar

import msgspec

from proofs_checks.model.errors import InputError, quoted, unknown
from proofs_checks.model.money import money_text
from verified_clinch.files.text import composed

_T = TypeVar("_T")

FORMAT = 1
FORMAT_WITH_TERMS = 2  # adds reserves, grains and ticks, and is written only where there are any
MAX_NESTING = 64

_FORMATS = ("1", "1.0", "2", "2.0")
_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?')
_BRACKET = re.compile(r"[][{}]")
_NESTS = {"[": 1, "{": 1, "]": -1, "}": -1}
_SCHEMA_WORDS = {
    "Object missing required field": "missing key",
    "`str | object | null`": "a number, or one for each good",
    "`str | null`": "text, a number or null",
    "`array | null`": "a list or null",
    "`str`": "text or a number",
    "`array`": "a list",
    "`object`": "an object",
    "`bool`": "true or false",
    "`null`": "null",
    "`NoneType`": "null",
    "Expected": "expected",
    "Invalid enum value": "unknown value",
    "Invalid value": "unknown kind",
    "`": "'",
}
_KEYS = (
    "format buyers supply id value budget limit bid kind units stock wants pages slots source "
    "arcs sinks from to capacity ranks rank allocation payments trace event price buyer demand "
    "clinches drop_outs reserve grain tick"
)


class _Pairs(list[tuple[str, Any]]):
    """An object that may repeat a key."""


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise KeyError
    return found


# Numbers stay as they are written: money is read exactly later, and an id keeps its spelling.
_AS_WRITTEN: dict[str, Any] = {"parse_float": str, "parse_int": str, "parse_constant": str}
_DECODER = json.JSONDecoder(object_pairs_hook=_unique, **_AS_WRITTEN)


def parsed(text: str) -> Any:
    if text.count("[") + text.count("{") > MAX_NESTING:
        brackets = _BRACKET.findall(_STRING.sub("", text))
        if max(accumulate(map(_NESTS.__getitem__, brackets)), default=0) > MAX_NESTING:
            raise InputError(f"nested deeper than the limit of {MAX_NESTING} levels")
    try:
        try:
            document = _DECODER.decode(text)
            return document if text.isascii() and "\\u" not in text else _composed(document)
        except KeyError:
            tree = json.loads(text, object_pairs_hook=_Pairs, **_AS_WRITTEN)
            raise InputError(next(_duplicates(tree, ""))) from None
    except json.JSONDecodeError as error:
        line = f"line {error.lineno}, " if "\n" in text else ""
        raise InputError(f"{line}column {error.colno}: not valid JSON: {error.msg}") from None


def _composed(node: Any) -> Any:
    if isinstance(node, dict):
        return _unique([(composed(key), _composed(child)) for key, child in node.items()])
    if isinstance(node, list):
        return [_composed(child) for child in node]
    return composed(node) if isinstance(node, str) else node


def _duplicates(node: Any, path: str) -> Iterator[str]:
    if isinstance(node, _Pairs):
        seen = set()
        for key, child in node:
            if composed(key) in seen:
                yield f"{path.lstrip('.') or 'top level'}: duplicate key {quoted(key)}"
            seen.add(composed(key))
            yield from _duplicates(child, f"{path}.{key}")
    elif isinstance(node, list):
        for index, child in enumerate(node):
            yield from _duplicates(child, f"{path}[{index}]")


def conformed(document: Any, schema: type[_T]) -> _T:
    """The document as its schema. The format comes first, since a newer one has other keys."""
    if isinstance(document, dict) and (stated := document.get("format", "1")) not in _FORMATS:
        name = stated if isinstance(stated, str) and len(stated) < 20 else quoted(stated)
        raise InputError(f"format {name} is not known to this program, which reads formats 1 and 2")
    try:
        return msgspec.convert(document, schema)
    except msgspec.ValidationError as error:
        cause, _, place = (
            str(error).rpartition(" - at `$") if " - at `$" in str(error) else (str(error), "", "")
        )
        if stray := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.DOTALL):
            cause = str(unknown("key", stray[1], set(_KEYS.split()) - {stray[1]}))
        else:
            for theirs, ours in _SCHEMA_WORDS.items():
                cause = cause.replace(theirs, ours)
        raise InputError(f"{place.strip('.`') or 'top level'}: {cause}") from None
    except UnicodeError:
        raise InputError("a key is not valid Unicode") from None


def _encodable(item: Any) -> Any:
    return money_text(item) if type(item) is Fraction else list(item)


_encoded = json.JSONEncoder(default=_encodable).encode


def plain(document: Mapping[str, Any]) -> dict[str, Any]:
    """A document in JSON's own types, with money as exact text."""
    return dict(json.loads(_encoded(document)))


def chunks(document: Mapping[str, Any]) -> Iterator[str]:
    """A document as text, with a line for each entry. An iterator in it is never held whole."""
    for k, (key, value) in enumerate(document.items()):
        yield f"{',' if k else '{'}\n  {_encoded(key)}: "
        if isinstance(value, Mapping) and any(isinstance(v, dict | list) for v in value.values()):
            entries, ends = (
                (f"{_encoded(k)}: {_encoded(v)}" for k, v in value.items()),
                "{}",
            )
        elif isinstance(value, Iterator) or (value and isinstance(value, list)):
            entries, ends = (_encoded(v) for v in value), "[]"
        else:
            yield _encoded(value)
            continue
        yield ends[0]
        for j, entry in enumerate(entries):
            yield f"{',' if j else ''}\n    {entry}"
        yield f"\n  {ends[1]}"
    yield "\n}\n"
