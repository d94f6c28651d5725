"""How much money a violation is about."""

from collections.abc import Mapping
from fractions import Fraction

from proofs_checks.checks.verdict import Verdict
from proofs_checks.model.market import Market
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.supply import reserves_of
from proofs_checks.proof.rule import FOLLOWS


def at_stake(claim: str, verdict: Verdict, market: Market, outcome: Outcome) -> Fraction | None:
    """What buyers paid too much or too little. None for a claim that is not about payments."""
    witness, nothing = verdict.witness or {}, Fraction(0)
    rows = [
        (buyer, outcome.allocation.get(buyer.id, 0), outcome.payments.get(buyer.id, nothing))
        for buyer in market.buyers
    ]
    if claim == "individual_rationality":
        gaps = [paid - buyer.bid * units for buyer, units, paid in rows if paid]
    elif claim == "budget_feasibility":
        gaps = [paid - buyer.budget for buyer, _, paid in rows if buyer.budget is not None]
    elif claim == "reserve_price" and "reserve" in witness:
        reserve = reserves_of(market.supply)
        if isinstance(reserve, Mapping):  # only the first buyer's due is known
            return Fraction(witness["reserve"] - witness["payment"])
        gaps = [reserve * units - paid for _, units, paid in rows]
    elif claim == FOLLOWS:  # if the wrong buyer pays, the same money is not counted twice
        gaps = [paid - witness["payments"][buyer.id] for buyer, _, paid in rows]
        return max(sum((sign * g for g in gaps if sign * g > 0), nothing) for sign in (1, -1))
    else:
        return None
    return sum((gap for gap in gaps if gap > 0), nothing)
