"""Every claim that can be asked for, and which are asked by default."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from proofs_checks.checks import CLAIMS, FEASIBLE, Claim
from proofs_checks.model.errors import InputError, located, quoted, unknown
from proofs_checks.proof.question import Loader, NamedRule
from proofs_checks.proof.rule import FOLLOWS
from proofs_checks.proof.trial import LIES
from verified_clinch.auction.tie_orders import clinching_outcome
from verified_clinch.mechanisms.loading import MechanismLike, loader_for, name_of

# Beside our claims' names, a user's own: a function, `path.py:name` or `module:name`.
Claims: TypeAlias = Iterable[str | Callable[..., Any]] | str | Callable[..., Any] | None

TOTAL_BUDGET = "total_budget"

# The one claim that needs the engine cannot live with the judge.
OUTCOME_CLAIMS: Mapping[str, Claim] = {
    **CLAIMS,
    "clinching_outcome": Claim(clinching_outcome, FEASIBLE, branches=True),
}

_NEEDS = {FOLLOWS: "--follows RULE", TOTAL_BUDGET: "--total-budgets FILE, with --bids or --log"}


@dataclass(frozen=True)
class Asked:
    """The claims that a user asks for. Any worker can load what is in it."""

    named: tuple[str, ...] | None = None  # None leaves the choice to the job
    own: Mapping[str, Loader] = field(default_factory=dict)
    rule: NamedRule | None = None

    def names(self, default: Iterable[str]) -> list[str]:
        """All that are to be reported, `follows` and a user's own included."""
        names = default if self.named is None else self.named
        return list(dict.fromkeys([*names, *[FOLLOWS] * bool(self.rule)]))


def asked(
    claims: Claims,
    follows: MechanismLike | None = None,
    any_ties: bool = False,
    *,
    in_process: bool = True,
    also_known: Collection[str] = (),
) -> Asked:
    if any_ties and follows is None:
        raise InputError("--any-ties goes with --follows RULE")
    rule = None
    if follows is not None:
        with located("--follows"):
            ours = isinstance(follows, str) and ":" not in follows
            rule = NamedRule(name_of(follows), loader_for(follows, in_process), any_ties, ours)
    if claims is None:
        return Asked(None, {}, rule)
    known = [*OUTCOME_CLAIMS, *LIES, *also_known, *[FOLLOWS] * bool(rule)]
    names, own = list[str](), dict[str, Loader]()
    for claim in _entries(claims):
        if callable(claim) or ":" in claim or claim.endswith(".py"):
            names.append(name := _own_name(claim, known, own))
            own[name] = loader_for(claim, in_process)
        else:
            names.append(_known(claim, known))
    return Asked(tuple(names), own, rule)


def _entries(claims: Claims) -> list[str | Callable[..., Any]]:
    given = claims.split(",") if isinstance(claims, str) else claims
    entries = [given] if callable(given) else list(given or ())
    for entry in entries:
        if not isinstance(entry, str) and not callable(entry):
            raise InputError(f"{quoted(entry)} is neither a claim's name nor a function")
    entries = [entry.strip() if isinstance(entry, str) else entry for entry in entries]
    if not (
        entries := [entry for k, entry in enumerate(entries) if entry not in ("", *entries[:k])]
    ):
        raise InputError("name at least one claim")
    return entries


def _known(name: str, known: list[str]) -> str:
    if name in known:
        return name
    if name in _NEEDS:
        raise InputError(f"the claim {name} needs {_NEEDS[name]}")
    raise unknown("claim", name, known)


def _own_name(claim: str | Callable[..., Any], known: list[str], taken: Collection[str]) -> str:
    if isinstance(claim, str):
        name = claim.rpartition(":")[2]
    else:  # a partial goes by the function inside it
        name = getattr(getattr(claim, "func", claim), "__name__", type(claim).__name__)
    if name in (*known, *_NEEDS):
        raise InputError(f"{name} is the name of a built-in claim; give yours another")
    numbered = (f"{name}_{k}" for k in range(2, len(taken) + 2))
    return next(free for free in (name, *numbered) if free not in taken)


def about_outcomes(names: Iterable[str]) -> dict[str, Claim]:
    """The built-in claims among these that one outcome can settle."""
    return {name: OUTCOME_CLAIMS[name] for name in names if name in OUTCOME_CLAIMS}
