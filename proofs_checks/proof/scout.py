"""Covering a space with a mechanism's paths.

Z3 names a point that no path covers yet, the mechanism runs there on symbols, and the comparisons
that it made are the next path. So comparisons cost no solver call, and a path costs one, or none
if the guide can guess the point. When Z3 finds no such point, that answer is itself the proof that
nothing was left out.
"""

from collections.abc import Iterator
from typing import NamedTuple

from proofs_checks.harness.mechanism import Amounts, Attempt, Mechanism
from proofs_checks.model.supply_view import Decision, SupplyView
from proofs_checks.proof import pieces
from proofs_checks.proof.guide import Guide
from proofs_checks.proof.pieces import Finding, Path
from proofs_checks.proof.space import Space
from proofs_checks.symbolic.linear import Point, Region, all_of, any_of
from proofs_checks.symbolic.recorder import ENDLESS, Recorder
from proofs_checks.symbolic.solver import Solver, Unsat

_MOST_OBSTACLES = 25
_MOST_RETRIES = 6
_FEW_PATHS = 40
_MOST_GROWTH = 64  # times the length at which a path first counts as long


class Run(NamedTuple):
    recorder: Recorder
    bids: Amounts
    budgets: Amounts
    attempt: Attempt


class Scout:
    """Notes in `finding` what it meets on the way. An obstacle stands against all of `names`."""

    def __init__(
        self,
        mechanism: Mechanism,
        space: Space,
        finding: Finding,
        names: list[str],
        beside: Solver | None = None,
        shared: bool = False,
    ) -> None:
        self._mechanism, self._space, self._finding, self.names = mechanism, space, finding, names
        self._supply, self._long = SupplyView(space.market), space.long_path
        if not mechanism.gives_trace:  # unlike our clock, it may loop without end
            self._long = min(self._long, _FEW_PATHS)
        self._solver = Solver(space.names, space.formula(space.names), beside=beside, shared=shared)
        self._guide = Guide(space.names if space.domain.is_all_reals else ())
        self._obstacles = self._paths = 0
        self.refused: list[Region] = []
        self.cover: Unsat | None = None

    @property
    def is_whole(self) -> bool:
        """Whether no region was left out so far."""
        return not self._obstacles

    def confine(self, prefix: Region, known: tuple[Region, ...] = ()) -> None:
        self._solver.require(self._solver.region(prefix))
        self._guide.confine(prefix)
        for region in known:
            self._exclude(region)

    def runs(self, within: str) -> Iterator[tuple[Run, Decision]]:
        """A run for each new path. Its region may still be narrowed before the next is asked for.

        Once they have run out, `cover` is Z3's word that nothing `within` was left out, if so.
        """
        self.cover = None
        while not self._finding.abandoned:
            answer = self._guide.guess() or self._solver.elsewhere(within)
            if answer is None or isinstance(answer, Unsat):
                self.cover = answer
                return
            run = self._confirmed(self._run(answer), within)
            self._paths += 1
            if (
                run.attempt.decision
                and self._paths > _FEW_PATHS
                and run.recorder.comparisons > self._long
            ):
                run = self._if_endless(run) or run
            if run.attempt.decision:
                yield run, run.attempt.decision
                self._exclude(run.recorder.region, run.recorder.point)
            else:
                self._set_aside(run)

    def paths(self, within: str, most: int | None = None) -> list[Path]:
        found = []
        for run, decision in self.runs(within):
            found.append(Path.of(run.recorder.region, decision))
            if most and len(found) > most:
                self._finding.obstruct(self.names, f"there are more than {most:,} paths")
                break
        return found

    def _exclude(
        self, region: Region, sample: Point | None = None, accounted_for: bool = True
    ) -> None:
        self._solver.exclude(self._solver.region(region), accounted_for)
        self._guide.exclude(region, sample)

    def _run(self, point: Point) -> Run:
        recorder = Recorder(point, self._space.bounds)
        bids, budgets = self._space.amounts(recorder)
        attempt = self._mechanism.attempt(recorder, bids, budgets, self._supply)
        self._finding.traits = sorted({*self._finding.traits, *attempt.traits})
        return Run(recorder, bids, budgets, attempt)

    def _confirmed(self, run: Run, within: str) -> Run:
        """Where rounding may have tipped a comparison, confirm the path further from that edge.

        If the path has no such point, it lies on the edge, where floats say nothing about it.
        """
        margins, first = dict[str, None](), run
        for _ in range(_MOST_RETRIES):
            if not run.attempt.tipped:
                return run
            margins |= run.recorder.margins
            inside = [
                within,
                self._solver.region(first.recorder.region),
                *(margins.keys() - {"false"}),
            ]
            point = self._solver.decide("", all_of(sorted(inside)))
            if isinstance(point, Unsat) or list(run.recorder.margins) == ["false"]:
                return run._replace(attempt=Attempt(run.attempt.tipped))
            run = self._run(point)
        return run

    def _if_endless(self, run: Run) -> Run | None:
        """A loop that the amounts keep going shows where they are extreme."""
        longest = run.recorder.comparisons
        for point in self._space.extremes(run.recorder.point):
            if (extreme := self._run(point)).recorder.endless:
                return extreme
            longest = max(longest, extreme.recorder.comparisons)
        if self._long > _MOST_GROWTH * self._space.long_path:
            self._finding.abandoned = True
            return run._replace(attempt=Attempt(None, f"the mechanism: {ENDLESS}", "--max-value"))
        self._long = 2 * longest
        return None

    def _set_aside(self, run: Run) -> None:
        finding, attempt, point = self._finding, run.attempt, run.recorder.point
        market, region = self._space.market_at(point), run.recorder.region
        if attempt.crash and self._space.only_a_lie_reaches(point):
            zeros = (x for x in self._space.names if not point[x])
            self.refused.append(region := (*region, all_of(f"(= {x} 0.0)" for x in zeros)))
            self._exclude(region)
            finding.refusal = finding.refusal or attempt.obstacle
            return
        if attempt.crash and not finding.obstacles:
            finding.crash = pieces.Amounts.of(market)
        if attempt.crash == "type":
            finding.unfit = finding.unfit or attempt.obstacle
        finding.unfollowed |= not attempt.crash
        finding.obstruct(self.names, f"{attempt.obstacle}{self._advice(attempt.flag)}")
        self._exclude(region, accounted_for=False)
        self._obstacles += 1
        finding.abandoned |= run.recorder.endless or self._obstacles >= _MOST_OBSTACLES

    def _advice(self, flag: str | None) -> str:
        domain = self._space.domain
        if flag == "--max-value" and domain.most is not None:
            return (
                "; --step, or a lower --max-value, may decide it"
                if not domain.step
                else "; a lower --max-value may decide it"
            )
        return f"; {flag} may decide it" if flag else ""


def outside(solver: Solver, within: str, regions: list[Region]) -> str:
    """The question to which a cover is the answer."""
    return all_of([within, f"(not {any_of(map(solver.region, regions))})"])
