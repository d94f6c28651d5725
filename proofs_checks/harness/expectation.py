"""All that a mechanism that draws can give on one concrete market, and its mean."""

from fractions import Fraction

from proofs_checks.harness.mechanism import (
    Mechanism,
    MechanismError,
    Play,
    amounts_of,
    outcome_of,
)
from proofs_checks.harness.results import noise_in
from proofs_checks.harness.stage import Trait
from proofs_checks.model.market import Market, indexed
from proofs_checks.model.money import fraction
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.supply_view import Decision
from proofs_checks.symbolic.linear import ONE, Form
from proofs_checks.symbolic.recorder import Bounds, Recorder
from proofs_checks.symbolic.symbols import form_of
from proofs_checks.symbolic.volumes import Cell, TangledError, cell_of

MOST_CELLS = 5040
_UNSTEADY = "the outcome differs from one call to the next, by chance that cannot be steered"


class ChanceError(MechanismError):
    """The mechanism ran, but what it gives on average is not known."""


def _cells(mechanism: Mechanism, market: Market) -> list[tuple[Cell, Decision, Play]]:
    """The parts of the draws' range that have some probability, each with its decision."""
    from proofs_checks.symbolic.solver import Solver, SolverGaveUpError

    scout, arguments = Solver([], "true", shared=True), amounts_of(market)
    found: list[tuple[Cell, Decision, Play]] = []
    try:
        for _ in range(MOST_CELLS):
            if not isinstance(point := scout.elsewhere(), dict):
                return found
            attempt = mechanism.attempt(recorder := Recorder(point, Bounds()), *arguments)
            cell = cell_of(recorder.region)
            # Rounding tips a draw's comparison only on the cell's border, which has no weight.
            on_the_border = "false" not in recorder.margins and attempt.tipped
            if not (decision := attempt.decision or on_the_border or None) and cell.probability:
                raise (MechanismError if attempt.crash else ChanceError)(attempt.obstacle)
            scout.exclude(scout.region(cell.on_draws))
            if decision and cell.probability:
                noise = noise_in(decision, arguments[0]) * (Trait.INEXACT in attempt.traits)
                found.append(
                    (cell, decision, Play(outcome_of(market, decision), noise, recorder.point))
                )
    except (TangledError, SolverGaveUpError):
        raise ChanceError("its draws are used in a way whose mean cannot be worked out") from None
    raise ChanceError(f"its draws can go more than {MOST_CELLS:,} ways")


def _if_certain(mechanism: Mechanism, market: Market) -> Play | None:
    if not (play := mechanism.play(market)).steady:
        raise ChanceError(_UNSTEADY)
    return None if play.draws else play


def possible(mechanism: Mechanism, market: Market) -> list[Play]:
    if play := _if_certain(mechanism, market):
        return [play]
    cells = _cells(mechanism, market)
    if any(len(form_of(paid)) > 1 for _, decision, _ in cells for paid in decision.payments):
        raise ChanceError("a payment is drawn from a whole range, so its outcomes cannot be listed")
    return [play for _, _, play in cells]


def expected(mechanism: Mechanism, market: Market) -> Play:
    if play := _if_certain(mechanism, market):
        return play
    cells, units, payments, highest = _cells(mechanism, market), {}, {}, {}
    if sum(cell.probability for cell, _, _ in cells) != 1:
        raise ChanceError("the probabilities of its draws do not add up")
    try:
        for name, i in indexed(market).positions.items():
            forms = [(cell, form_of(decision.payments[i])) for cell, decision, _ in cells]
            units[name] = sum(cell.probability * decision.units[i] for cell, decision, _ in cells)
            payments[name] = fraction(sum(cell.weighted(form)[ONE] for cell, form in forms))
            highest[name] = max(_at_most(form) for _, form in forms)
    except TangledError:
        raise ChanceError("its draws are used in a way whose mean cannot be worked out") from None
    return Play(Outcome(units, payments), max(play.noise for _, _, play in cells), highest=highest)


def _at_most(form: Form) -> Fraction:
    """A bound on a form in the draws."""
    return fraction(sum(c for atom, c in form.items() if c > 0 or not atom))
