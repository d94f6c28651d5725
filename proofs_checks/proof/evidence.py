"""The one place that says `proved` of a claim on all amounts, and only when it has the evidence.

For each supply and each type of number that counts, Z3 must have answered `unsat` to "some point
lies outside the paths" and to "some point on them breaks this claim". Nothing here looks at what
went wrong: a piece that is missing, or was cut short, simply has no evidence to give.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from proofs_checks.checks.verdict import Verdict
from proofs_checks.harness.stage import Trait
from proofs_checks.proof.pieces import Finding, Path, Term
from proofs_checks.proof.rule import FOLLOWS
from proofs_checks.proof.trial import LIES
from proofs_checks.symbolic.linear import Region

Place: TypeAlias = tuple[int, ...]  # which side of each split a piece is on


@dataclass
class Dossier:
    """What was found on one supply, with amounts of one type."""

    walks: dict[Place, Finding] = field(default_factory=dict)
    comparisons: dict[tuple[str, int], Finding] = field(default_factory=dict)

    def findings(self) -> list[Finding]:
        return [part[key] for part in (self.walks, self.comparisons) for key in sorted(part)]  # type: ignore[index]

    def paths(self) -> dict[Region, Path]:
        """A path that crosses a split is found on both sides, and counts once."""
        return {path.region: path for key in sorted(self.walks) for path in self.walks[key].paths}

    @property
    def typed(self) -> bool:
        return any(Trait.TYPED in finding.traits for finding in self.walks.values())

    @property
    def sells(self) -> bool:
        return any(n != "0" for f in self.walks.values() for path in f.paths for n in path.units)

    @property
    def unfit(self) -> str | None:
        return next((f.unfit for _, f in sorted(self.walks.items()) if f.unfit), None)

    @property
    def barren(self) -> bool:
        """It was followed, and on each path it failed or sold nothing."""
        whole = self.walks and not any(f.unfollowed or f.gave_up for f in self.walks.values())
        return bool(whole) and not self.sells


def counting(dossiers: Mapping[str, Dossier]) -> list[str]:
    """The types of number that a verdict is about. One that the code cannot use is set aside."""
    usable = [kind for kind, dossier in dossiers.items() if not dossier.unfit]
    selling = [kind for kind in usable if not dossiers[kind].barren]
    return selling or usable or list(dossiers)[:1]


class Certificate(NamedTuple):
    """That one claim holds on one supply."""

    digest: str  # of the code
    terms: frozenset[Term]
    vacuous: bool  # the code tested types, and then sold nothing


def comparisons_for(claim: str, buyers: int) -> range:
    return range(buyers if claim in LIES else claim == FOLLOWS)


def certificate(
    claim: str, buyers: int, kinds: Sequence[str], dossiers: Mapping[str, Dossier]
) -> Certificate | None:
    first = dossiers.get(kinds[0])
    if first is None or (first.typed and set(dossiers) != set(kinds)):
        return None
    used, counted = list[Finding](), [dossiers[kind] for kind in counting(dossiers)]
    for dossier in counted:
        if not _is_covered(dossier.walks, (), lies=claim in LIES):
            return None
        keys = [(claim, buyer) for buyer in comparisons_for(claim, buyers)]
        closing = [dossier.comparisons.get(key) for key in keys] or list(dossier.walks.values())
        if not all(finding and claim in finding.closed for finding in closing):
            return None
        used += [*dossier.walks.values(), *filter(None, closing)]
    if len(digests := {finding.digest for finding in used}) != 1:
        return None
    terms = frozenset(term for finding in used for term in finding.terms)
    return Certificate(digests.pop(), terms, first.typed and not any(d.sells for d in counted))


def _is_covered(walks: Mapping[Place, Finding], place: Place, lies: bool) -> bool:
    if (finding := walks.get(place)) is None or not (finding.paths or place):
        return False
    if finding.split:
        return all(_is_covered(walks, (*place, side), lies) for side in (0, 1))
    return bool(finding.cover and (finding.cover_of_lies or not lies))


def proved(certificates: Sequence[Certificate], supplies: int | None) -> Verdict | None:
    """`supplies` is how many there are, which is known only once the last has been reached."""
    if not supplies or len(certificates) != supplies:
        return None
    if len({c.digest for c in certificates}) != 1 or all(c.vacuous for c in certificates):
        return None
    return Verdict("proved")
