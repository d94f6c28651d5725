"""What is to be proved, whatever the supply, in a form that any worker can load."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from proofs_checks.checks import Claim
from proofs_checks.harness.floats import KINDS
from proofs_checks.harness.mechanism import Mechanism
from proofs_checks.harness.users_claim import UsersClaim
from proofs_checks.proof.domain import Domain
from proofs_checks.proof.rule import FOLLOWS, Rule
from proofs_checks.proof.trial import Referee

Loader: TypeAlias = Callable[[], Mechanism]


class NamedRule(NamedTuple):
    """What `follows` compares with."""

    name: str
    load: Loader
    any_ties: bool
    is_built_in: bool = False


@dataclass(frozen=True)
class Question:
    load: Loader
    claims: Mapping[str, Claim] = field(default_factory=dict)
    lies: tuple[str, ...] = ()
    domain: Domain = field(default_factory=Domain)
    own: Mapping[str, Loader] = field(default_factory=dict)
    rule: NamedRule | None = None
    tick: Fraction | None = None
    export: bool = False

    @property
    def about_outcomes(self) -> list[str]:
        """The claims that each path settles by itself."""
        return [*self.claims, *self.own]

    @property
    def names(self) -> list[str]:
        return [*self.about_outcomes, *self.lies, *[FOLLOWS] * bool(self.rule)]

    def mechanism(self, kind: str | None = None) -> Mechanism:
        return self.load().taking(KINDS[kind or self.domain.kinds[0]])

    def referee(self) -> Referee:
        own = {name: UsersClaim.of(load()) for name, load in self.own.items()}
        rule = self.rule and Rule(
            self.rule.name, self.rule.load().taking(KINDS[self.domain.kinds[0]]), self.rule.any_ties
        )
        return Referee(self.claims, own, rule, self.domain, self.tick)

    def digest(self) -> str:
        """Of all the user's code that is involved, and what it can read."""
        loaders = [self.load, *self.own.values(), *([self.rule.load] if self.rule else [])]
        return " ".join(load().digest for load in loaders)
