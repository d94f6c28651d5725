"""What is known after some supplies, and the verdicts that follow from it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from proofs_checks.checks.verdict import Verdict, plural, undecided
from proofs_checks.harness.stage import Trait
from proofs_checks.model.market import Market, indexed
from proofs_checks.proof import evidence
from proofs_checks.proof.closing import OVERCHARGE
from proofs_checks.proof.evidence import Certificate, Dossier
from proofs_checks.proof.question import Question
from proofs_checks.proof.rule import FOLLOWS
from proofs_checks.proof.terms import NOT_UNDERSTOOD, notes_on, terms_in_words
from proofs_checks.proof.trial import LIES


@dataclass
class Tally:
    supplies: int = 0
    paths: int = 0
    in_all: int | None = None  # the supplies, once the last has been reached
    certificates: defaultdict[str, list[Certificate]] = field(
        default_factory=lambda: defaultdict(list)
    )
    violations: dict[str, Verdict] = field(default_factory=dict)
    obstacles: dict[str, str] = field(default_factory=dict)
    traits: set[Trait] = field(default_factory=set)
    notes: dict[str, str] = field(default_factory=dict)  # by their beginning
    kind: str | None = None  # a type of number that the code can use
    crash: Market | None = None
    out_of_reach: bool = False
    stopped: str | None = None

    def count(self, question: Question, template: Market, dossiers: Mapping[str, Dossier]) -> None:
        counted = evidence.counting(dossiers)
        self.kind = self.kind or counted[0]
        for kind, dossier in dossiers.items():
            for finding in dossier.findings() if kind in counted or dossier.sells else ():
                for name, violation in finding.violations.items():
                    self.violations.setdefault(name, violation.on(template))
        for finding in (f for kind in counted for f in dossiers[kind].findings()):
            if finding.crash and not self.out_of_reach:
                self.crash = finding.crash.on(template)
            self.obstacles = finding.obstacles | self.obstacles
            self.out_of_reach |= finding.unfollowed or finding.gave_up or bool(finding.crash)
            self.traits.update(finding.traits)
            if finding.abandoned:
                self.stopped = self.stopped or "too much of the mechanism is out of reach"
        for note in notes_on(dossiers):
            self.notes.setdefault(note[:40], note)
        self.paths += len(dossiers[counted[0]].paths())
        for name in question.names:
            kinds, buyers = question.domain.kinds, len(template.buyers)
            if found := evidence.certificate(name, buyers, kinds, dossiers):
                empty = not indexed(template).polymatroid.total and not self.supplies
                self.certificates[name].append(found._replace(vacuous=False) if empty else found)

    def verdict(self, name: str) -> Verdict:
        if name in self.violations:
            return self.violations[name]
        certificates = self.certificates[name]
        if verdict := evidence.proved(certificates, self.in_all):
            terms = {term for certificate in certificates for term in certificate.terms}
            if Trait.DRAWN in self.traits and name not in (*LIES, FOLLOWS):
                return replace(verdict, message="for every draw")
            return replace(
                verdict, message=terms_in_words(name, terms, OVERCHARGE in self.violations)
            )
        progress = f"{plural(self.supplies, 'supply')} and {plural(self.paths, 'path')}"
        if name in self.obstacles:
            witness = {"market": self.crash} if self.crash else None
            reason = f"{self.obstacles[name]} (after {progress})"
            return Verdict("undecided", witness=witness, reason=reason)
        if self.stopped:
            return undecided(f"{self.stopped}, after {progress}")
        if not self.paths:
            return undecided("no path was followed")
        if certificates and all(certificate.vacuous for certificate in certificates):
            return undecided(NOT_UNDERSTOOD)
        return undecided(
            "the evidence is not whole, as happens if the code or its data differ from one "
            "loading to the next"
        )
