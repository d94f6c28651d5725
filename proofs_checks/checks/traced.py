"""The claims about a trace, which depend on the kind of clock, and are judged in whole grains."""

from dataclasses import replace

from proofs_checks.checks.case import Case
from proofs_checks.checks.grid_replay import grid_replay
from proofs_checks.checks.tight_sets import tight_sets
from proofs_checks.checks.trace_replay import trace_replay
from proofs_checks.checks.verdict import Verdict, not_applicable, undecided
from proofs_checks.model.quantities import exact_text


def replay(case: Case) -> Verdict:
    if case.tick:
        return _told_in_grains(case, grid_replay(case.in_grains(), case.tick))
    if _has_rounds(case):
        return undecided("the trace is of a grid of prices; give its tick with --tick")
    return _told_in_grains(case, trace_replay(case.in_grains()))


def layers(case: Case) -> Verdict:
    if case.tick or _has_rounds(case):
        return not_applicable("the lemma is about exact prices, not those of a grid")
    return _told_in_grains(case, tight_sets(case.in_grains()))


def _has_rounds(case: Case) -> bool:
    return any(step.event == "round" for step in case.trace or ())


def _told_in_grains(case: Case, verdict: Verdict) -> Verdict:
    if case.grain == 1 or not verdict.message:
        return verdict
    scale = f"units and sums of money are counted here in steps of {exact_text(case.grain)}"
    return replace(verdict, message=f"{verdict.message} ({scale})")
