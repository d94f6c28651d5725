"""Which claims are judged if none are named."""

from proofs_checks.checks import CLAIMS
from proofs_checks.model.market import Market, sale_of


def always(market: Market | None = None, tick: object = None) -> list[str]:
    """The claims about any mechanism's outcome. A grid has its own, weaker bounds."""
    names = [name for name, claim in CLAIMS.items() if claim.default]
    if market and sale_of(market).sellers:
        names.append("reserve_price")
    return [f"grid_{n}" if n == "liquid_welfare" else n for n in names] if tick else names


def guarantees(market: Market | None = None, tick: object = None) -> list[str]:
    """All that the clinching auction promises of an outcome."""
    return [*always(market, tick), *(["grid_revenue"] if tick else ["revenue", "tight_sets"])]
