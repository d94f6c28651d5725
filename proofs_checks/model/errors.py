"""The error for input that cannot be used."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from proofs_checks.model.printable import printable


class InputError(ValueError):
    """A market, an outcome or an argument is unusable. The message names the place and cause."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of any `InputError` from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def quoted(thing: object) -> str:
    """Users' input as it should appear in a message: in quotes if it is text, and short."""
    text = repr(thing)
    if isinstance(thing, str) and "\\" in text and printable(thing) == thing:
        text = f"'{thing}'"  # repr spells out wide spaces and joiners, and doubles backslashes
    return text if len(text) <= 60 else f"{text[:40]}...{text[-10:]}"


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the likeliest correction."""
    names = list(known)
    if close := difflib.get_close_matches(str(name)[:100], names[:1000], n=1, cutoff=0.7):
        hint = f"; did you mean {close[0]!r}?"
    else:
        hint = f"; expected one of: {', '.join(names)}" if 0 < len(names) <= 20 else ""
    return InputError(f"unknown {what} {quoted(name)}{hint}")
