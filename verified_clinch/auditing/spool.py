"""Lists that need no memory."""

import os
import pickle
import tempfile
import weakref
from collections.abc import Iterator
from typing import Generic, TypeVar

_T = TypeVar("_T")


class Shelf:
    """A nameless file of our own, to put bytes in and to get them back."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def put(self, data: bytes) -> range:
        start = self._file.seek(0, os.SEEK_END)
        return range(start, start + self._file.write(data))

    def get(self, span: range) -> bytes:
        self._file.seek(span.start)
        return self._file.read(len(span))


class Spool(Generic[_T]):
    """A list on a shelf, so that a log full of faults needs no more memory than any other."""

    def __init__(self) -> None:
        self._shelf, self._spans, self._length = Shelf(), list[range](), 0

    def extend(self, entries: list[_T]) -> None:
        if entries:
            self._spans.append(self._shelf.put(pickle.dumps(entries)))
            self._length += len(entries)

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[_T]:
        for span in self._spans:
            yield from pickle.loads(self._shelf.get(span))
