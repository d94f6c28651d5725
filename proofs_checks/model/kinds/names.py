"""Lists of names in a supply's description."""

from collections.abc import Iterable

from proofs_checks.model.errors import InputError, quoted


def distinct_names(names: Iterable[str], what: str) -> tuple[str, ...]:
    """The names in order, each once. A bare string would be read letter by letter, so it fails."""
    if isinstance(names, str):
        raise InputError(f"{what} must be a list of names, not the text {quoted(names)}")
    return tuple(dict.fromkeys(names))
