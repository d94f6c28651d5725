"""The terms on which a claim holds, and what a result must say of the code, in words."""

from collections.abc import Collection, Mapping

from proofs_checks.proof.evidence import Dossier, counting
from proofs_checks.proof.pieces import Term
from proofs_checks.proof.trial import LIES

OVERCHARGED = "a truthful buyer can be charged over her budget"
NOT_UNDERSTOOD = (
    "it tests the type of its amounts, and sells nothing on any type that was tried; "
    "if it takes whole numbers, --step 1 may decide it"
)
EXACT_ARITHMETIC = (
    "floats and decimals are read as exact numbers, so rounding errors are not covered"
)


def terms_in_words(claim: str, terms: Collection[Term], overcharged: bool) -> str | None:
    words = []
    if Term.EXPECTATION in terms:
        words.append(
            "in expectation, though not for every draw" if claim in LIES else "in expectation"
        )
    elif Term.EVERY_DRAW in terms:
        words.append("for every draw")
    if claim in LIES and Term.WITHIN_BUDGET in terms:
        bearable = "her budget, or what the truth costs her" if overcharged else "her budget"
        words.append(
            f"among the lies that cost a buyer at most {bearable} "
            "(a dearer one can raise value less payment)"
        )
    elif claim in LIES and overcharged:
        words.append("by value less payment alone")
    return ", ".join(words) + f": {OVERCHARGED}" * (claim in LIES and overcharged) or None


def notes_on(dossiers: Mapping[str, Dossier]) -> list[str]:
    counted, notes = counting(dossiers), []
    for kind, dossier in dossiers.items():
        failures = (reason for f in dossier.walks.values() for reason in f.obstacles.values())
        if kind not in counted:
            failure = dossier.unfit or next(failures, None)
            why = f"fails on them: {failure}" if failure else "sells nothing on them."
            notes.append(f"Amounts of the type {kind} were set aside, as the function {why}")
        elif refusal := next((f.refusal for f in dossier.walks.values() if f.refusal), None):
            notes.append(
                f"The function fails on a report of 0, so that lie counts as refused: {refusal}"
            )
    return notes
