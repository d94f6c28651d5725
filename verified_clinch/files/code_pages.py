"""Telling the code page of a table that is not Unicode, by how its words would be spelt.

General detectors need running text. A table of buyers may have one accent in one name.
"""

# ruff: noqa: RUF001

import re
from collections.abc import Iterable
from itertools import pairwise

_WESTERN = (
    "äöüßé àâæçéèêëîïôœùûüÿ áéíñóúü áâãàçéêíóôõú àèéìòóù àçéèíïóòúü åæøéóòô åäöéšž áðéíóúýþæöø"
)
_CENTRAL = "äöüßé áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž ąćęłńóśźż áéíóöőúüű čćđšž ăâîşţ ëç"
# What Excel's CSV formats use on Windows, DOS and the Mac, the likeliest first, with the accented
# letters of each language that is written in it.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
    "cp852": _CENTRAL,
    "mac_latin2": _CENTRAL,
    "cp1257": "āčēģīķļņšūž ąčęėįšųūž äöõüšž",
    "cp1254": "çğıöşüâ",
    "cp1253": "".join(map(chr, range(0x3AC, 0x3CF))),
    "cp1251": "".join(map(chr, range(0x430, 0x460))),
}
_VOWELS = "aeiouáàâãäåăąāæéèêëěęēėíìîïīįıóòôõöőøœúùûüůűūųý"
_PUNCTUATION = "\u00a0€£¥°§«»®©…“”„\u2018\u2019\u2013\u2014·\u00b4"
_ODD_SPELLING = re.compile(
    "|".join(
        [
            rf"[{_VOWELS}][øòæìù](?<!où)|[aeo]è|iè\b|[èøòæ][{_VOWELS}]|(?<![aeou])ï",
            rf"(?<![{_VOWELS}y])[čřňďćŕĺšžşţľļņđ](?![{_VOWELS}y])(?<!\b[šžşč])(?<!\bkč)",
            rf"[ìù]\w|ñ(?![{_VOWELS}])|ń[{_VOWELS}]|õ(?!e)|ã(?![oe]|s?\b)|ê[bdgkwz]|\bkè\b",
            r"œ(?![uil])",
            r"(?<!o)û(?![lrt])|ç(?![aouãõâ]|\b)|\bð|\wþ|[ŕĺ]|ς\w|σ\b|[ΰϊϋ]|[άέήίόύώ]\w*[άέήίόύώ]",
        ]
    )
)
_NEVER = re.compile(r"[a-z][\u0370-\u04ff]|[\u0370-\u04ff][a-z]")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_MOST_WORDS = 2000
_IMPLAUSIBLE = 4


def foreign_words(blocks: Iterable[bytes]) -> set[bytes]:
    """A sample of the words that are not ASCII."""
    words: set[bytes] = set()
    for block in blocks:
        if not block.isascii():
            words.update(word[:60] for word in _WORD.findall(block) if not word.isascii())
        if len(words) > _MOST_WORDS:
            break
    return words


def likeliest_code_page(words: set[bytes]) -> str | None:
    """None if no code page makes words of them, or if they are UTF-8 that has been damaged."""
    sample = sorted(words)[:: len(words) // _MOST_WORDS + 1]
    if 2 * sum(word.decode(errors="ignore").encode() == word for word in sample) >= len(sample):
        return None
    oddness = {page: sum(_oddness(word, page) for word in sample) for page in _ALPHABETS}
    best = min(oddness, key=oddness.__getitem__)
    return best if oddness[best] < (_IMPLAUSIBLE - 1) * len(sample) else None


def _oddness(word: bytes, page: str) -> int:
    try:
        text = word.decode(page)
    except UnicodeDecodeError:
        return 100 * _IMPLAUSIBLE
    odd = 0
    if re.search(r"\w[\u00a0£¥°§«»®©…“”„\u2018]\w|[£¥§«„][a-z]", text):
        odd += 2
    for part in re.split(f"[{_PUNCTUATION}]|(?<=^[Nn])º$", text):
        lower = part.replace("İ", "i").lower()
        accents = {letter for letter in lower if not letter.isascii()}
        if not all(letter.isalpha() and letter not in "ºªµƒ" for letter in accents):
            odd += _IMPLAUSIBLE
        elif not any(accents <= set(alphabet) for alphabet in _ALPHABETS[page].split()):
            odd += 2 + len(accents) // 2
        capital_inside = any(
            after.isupper() and before.islower() and not (before + after).isascii()
            for before, after in pairwise(part)
        )
        odd += _IMPLAUSIBLE * (capital_inside or bool(_NEVER.search(lower)))
        odd += 2 * (part[:2].isupper() and not part.isupper() and not part[:2].isascii())
        odd += len(_ODD_SPELLING.findall(lower)) + (len(part) == 1 and bool(accents))
    return odd
