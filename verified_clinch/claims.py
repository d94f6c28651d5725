"""Every claim that can be asked for, and which are asked by default."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

from proofs_checks.checks import CLAIMS, FEASIBLE, Claim
from proofs_checks.model.errors import InputError, unknown
from proofs_checks.proof.trial import LIES
from verified_clinch.auction.tie_orders import clinching_outcome

ClaimNames: TypeAlias = Iterable[str] | str | None

# The one claim that needs the engine cannot live with the judge.
OUTCOME_CLAIMS: Mapping[str, Claim] = {
    **CLAIMS,
    "clinching_outcome": Claim(clinching_outcome, FEASIBLE, branches=True),
}
ALWAYS = [name for name, claim in CLAIMS.items() if claim.default]
GUARANTEES = [*ALWAYS, "revenue", "tight_sets"]


def chosen(claims: ClaimNames, default: Iterable[str]) -> list[str]:
    if claims is None:
        return list(default)
    names = [name.strip() for name in (claims.split(",") if isinstance(claims, str) else claims)]
    known = [*OUTCOME_CLAIMS, *LIES]
    if not any(names):
        raise InputError("name at least one claim")
    for name in filter(None, names):
        if name not in known:
            raise unknown("claim", name, known)
    return list(dict.fromkeys(filter(None, names)))


def about_outcomes(names: Iterable[str]) -> dict[str, Claim]:
    return {name: OUTCOME_CLAIMS[name] for name in names if name not in LIES}
