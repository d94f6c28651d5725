"""From a path to text: the one place that knows about sizes and encodings."""

import codecs
import gzip
import io
import os
import shutil
import sys
import tempfile
import unicodedata
import warnings
import zlib
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any, TypeAlias

from proofs_checks.model.errors import InputError, quoted
from verified_clinch.files.code_pages import foreign_words, likeliest_code_page

FilePath: TypeAlias = str | os.PathLike[str]
NumberedLine: TypeAlias = tuple[int, str | InputError]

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
_NOT_TEXT = "this is not a text file: it holds zero bytes"
_GZIP = b"\x1f\x8b"
_DAMAGE = (OSError, EOFError, zlib.error)

# No text decodes to a lone surrogate, whereas U+FFFD may well stand in a file.
_BAD_BYTE, _MARK_BAD_BYTES = "\udcff", "verified-clinch"
codecs.register_error(_MARK_BAD_BYTES, lambda error: (_BAD_BYTE, error.end))


class CutShortError(InputError):
    """The rest of a file is lost, so nobody knows what it held."""


@contextmanager
def _opened(path: FilePath) -> Iterator[Any]:
    """A file, or standard input for `-`, unpacked if it is gzipped."""
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb") as raw:
            file: Any = raw if hasattr(raw, "peek") else io.BufferedReader(raw)
            yield gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP) else file
    except _DAMAGE as error:
        raise _unreadable(error) from None


def _unreadable(error: Exception) -> InputError:
    return InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}")


@contextmanager
def rereadable(path: FilePath) -> Iterator[IO[bytes]]:
    """A file of any size that can be read more than once, even if it comes through a pipe."""
    with _opened(path) as file:
        if path != "-" and Path(path).is_file():
            yield file
        else:
            with tempfile.TemporaryFile() as copy:
                shutil.copyfileobj(file, copy)
                copy.seek(0)
                yield copy


def read_bytes(path: FilePath) -> bytes:
    """The content of a file, or of standard input for `-`."""
    with _opened(path) as file:
        too_large = path != "-" and Path(path).stat().st_size > MAX_BYTES
        if too_large or len(data := file.read(MAX_BYTES + 1)) > MAX_BYTES:
            raise InputError(f"the file is larger than the limit of {MAX_BYTES >> 20} MB")
    return bytes(data)


def _encoding_of(head: bytes, stated: str | None) -> str:
    """A byte-order mark settles it. Without one, UTF-16 and UTF-32 show in their zero bytes."""
    try:
        "".encode(stated or "utf-8")
    except LookupError:
        raise InputError(f"--encoding: unknown encoding {stated!r}") from None
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    name = codecs.lookup(stated).name if stated else None
    if name == "utf-32":
        return "utf-32-be" if head.startswith(b"\0\0") else "utf-32-le"
    even, odd = head[:400:2].count(0), head[1:400:2].count(0)
    if name == "utf-16" or (not name and abs(even - odd) > len(head[:400]) // 8):
        return "utf-16-be" if even > odd else "utf-16-le"
    return stated or "utf-8"


def opening(data: bytes, encoding: str | None, length: int = 400) -> str:
    """How a file begins, after any blank space. It is only good for telling the format."""
    return _without_marks(data.decode(_encoding_of(data, encoding), "replace")).lstrip()[:length]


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
        raise InputError(_NOT_TEXT)
    return _without_marks(text)


def table_encoding(file: IO[bytes], stated: str | None, source: object) -> str:
    """As for any file, but a table that is not Unicode is read in its likeliest code page."""

    def blocks() -> Iterator[bytes]:
        file.seek(0)
        with suppress(*_DAMAGE):  # `numbered_lines` will say where
            while block := file.read(2**20) + file.readline(2**20):
                yield block

    head = next(blocks(), b"")
    encoding = _encoding_of(head, stated)
    if "\0" in head[:400].decode(encoding, "replace"):
        raise InputError(_NOT_TEXT)
    if encoding == "utf-8" and not stated:
        try:
            deque(codecs.iterdecode(blocks(), encoding), maxlen=0)
        except UnicodeDecodeError:
            if page := likeliest_code_page(words := foreign_words(blocks())):
                encoding, word = page, max(sorted(words), key=len).decode(page, "replace")
                warnings.warn(
                    f"{source}: not Unicode, so it is read as {page}, which gives {quoted(word)}; "
                    "if that is wrong, name the code page with --encoding",
                    stacklevel=1,
                )
    file.seek(0)
    return encoding


def composed(name: str) -> str:
    """An accent may be stored with its letter or after it. Names must match either way."""
    return unicodedata.normalize("NFC", name)


def _without_marks(text: str) -> str:
    """Editors stack up byte-order marks, and DOS ends a file with Ctrl-Z."""
    return text.lstrip("\ufeff").removesuffix("\x1a")


def numbered_lines(file: IO[bytes], encoding: str) -> Iterator[NumberedLine]:
    """Each line with its number, or what is wrong with it. Memory is bounded."""
    stream, number = io.TextIOWrapper(file, encoding, errors=_MARK_BAD_BYTES), 0
    try:
        for number, line in enumerate(iter(partial(stream.readline, MAX_LINE), ""), 1):
            if len(line) == MAX_LINE and not line.endswith("\n"):
                while (rest := stream.readline(MAX_LINE)) and not rest.endswith("\n"):
                    pass
                yield number, InputError(f"longer than the limit of {MAX_LINE >> 20} MB")
            elif _BAD_BYTE in line:
                yield number, InputError(f"not {encoding} text; {_NAME_THE_ENCODING}")
            else:
                yield number, InputError(_NOT_TEXT) if "\0" in line else _without_marks(line)
    except _DAMAGE as error:
        yield number + 1, CutShortError(f"from here on, the file {_unreadable(error)}")
    finally:
        if not file.closed:
            stream.detach()  # the file is the caller's to close


def lines(path: FilePath, encoding: str | None = None) -> Iterator[NumberedLine]:
    """The lines of a file that are not blank."""
    with _opened(path) as file:
        for number, line in numbered_lines(file, _encoding_of(file.peek(400), encoding)):
            if isinstance(line, InputError) or (line := line.strip()):
                yield number, line
