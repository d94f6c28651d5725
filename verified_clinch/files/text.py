"""From a path to text: the one place that knows about sizes and encodings."""

import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, TypeAlias

from proofs_checks.model.errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 256 * 2**20
MAX_LINE = 16 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NAME_THE_ENCODING = "name its code page, as in --encoding cp1252 for Western Windows"


@contextmanager
def _opened(path: FilePath) -> Iterator[Any]:
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def read_bytes(path: FilePath) -> bytes:
    """The content of a file, or of standard input for `-`."""
    with _opened(path) as file:
        too_large = path != "-" and Path(path).stat().st_size > MAX_BYTES
        if too_large or len(data := file.read(MAX_BYTES + 1)) > MAX_BYTES:
            raise InputError(f"the file is larger than the limit of {MAX_BYTES >> 20} MB")
    return bytes(data)


def _encoding_of(head: bytes, stated: str | None) -> str:
    """A byte-order mark settles it. UTF-16 without one shows in the zero bytes of its ASCII."""
    try:
        "".encode(stated or "utf-8")
    except LookupError:
        raise InputError(f"--encoding: unknown encoding {stated!r}") from None
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:400:2].count(0), head[1:400:2].count(0)
    if not stated and abs(even - odd) > len(head[:400]) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return stated or "utf-8"


def decoded(data: bytes, encoding: str | None = None) -> str:
    encoding = _encoding_of(data, encoding)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"line {line}: the byte 0x{error.object[error.start]:02x} is not {encoding} text; "
            + _NAME_THE_ENCODING
        ) from None
    if "\0" in text:
        raise InputError("this is not a text file: it holds zero bytes")
    return _without_marks(text)


def composed(name: str) -> str:
    """An accent may be stored with its letter or after it. Names must match either way."""
    return unicodedata.normalize("NFC", name)


def _without_marks(text: str) -> str:
    """Editors stack up byte-order marks, and DOS ends a file with Ctrl-Z."""
    return text.lstrip("\ufeff").removesuffix("\x1a")


def lines(path: FilePath, encoding: str | None = None) -> Iterator[tuple[int, str | InputError]]:
    """Each line that is not blank, with its number, or what is wrong with it. Memory is bounded."""
    with _opened(path) as file:
        encoding = _encoding_of(file.peek(400), encoding)
        stream = io.TextIOWrapper(file, encoding, errors="replace")
        for number, line in enumerate(iter(lambda: stream.readline(MAX_LINE), ""), 1):
            if len(line) == MAX_LINE and not line.endswith("\n"):
                while (rest := stream.readline(MAX_LINE)) and not rest.endswith("\n"):
                    pass
                yield number, InputError(f"longer than the limit of {MAX_LINE >> 20} MB")
            elif "\ufffd" in line:
                yield number, InputError(f"not {encoding} text; {_NAME_THE_ENCODING}")
            elif line := _without_marks(line).strip():
                yield number, line
