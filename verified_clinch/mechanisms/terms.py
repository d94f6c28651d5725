"""How a built-in mechanism comes to honour reserves and grains."""

import math
from collections.abc import Callable
from functools import wraps

from proofs_checks.model.money import Amount
from proofs_checks.model.sale import Sale
from proofs_checks.model.supply_view import Award, Decision, SupplyView, behind
from verified_clinch.auction.selling import for_buyers, with_sellers


def among_bidders(
    rule: Callable[[list[Amount], list[Amount | None], Sale], Award],
) -> Callable[[list[Amount], list[Amount], SupplyView], Award]:
    """A mechanism from a rule that counts whole units, and takes the sellers for bidders."""

    @wraps(rule)
    def mechanism(bids: list[Amount], budgets: list[Amount], supply: SupplyView) -> Award:
        sale = behind(supply)
        finite = [None if budget is math.inf else budget for budget in budgets]
        return for_buyers(sale, Decision(*rule(*with_sellers(sale, bids, finite), sale)))[:2]

    return mechanism
