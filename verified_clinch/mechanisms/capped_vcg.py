"""VCG on values that are cut down to the budgets: sound for one unit, but not for more."""

from proofs_checks.model.money import Amount
from proofs_checks.prover.mechanism import Award, SupplyView
from verified_clinch.mechanisms.vcg import vcg


def capped_vcg(bids: list[Amount], budgets: list[Amount], supply: SupplyView) -> Award:
    return vcg(
        [min(bid, budget) for bid, budget in zip(bids, budgets, strict=True)], budgets, supply
    )
