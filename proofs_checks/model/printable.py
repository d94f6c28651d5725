"""Users' text, made safe to show."""

import unicodedata

# Parts of ordinary spelling that draw nothing: the soft hyphen, the zero-width space, the joiners
# and the two marks of direction. The overrides of direction can rearrange a line, and stay out.
_SPELLING = "\u00ad\u200b\u200c\u200d\u2060\u200e\u200f"


def _is_harmless(character: str) -> bool:
    return (
        character.isprintable() or character in _SPELLING or unicodedata.category(character) == "Zs"
    )


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that a name cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if _is_harmless(c) else ascii(c)[1:-1] for c in text)
