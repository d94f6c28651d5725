"""Nothing is left over: x(N) = f(N) (Theorem 3.7).

A unit may be kept, though, from all who bid no more than its reserve or cannot pay that.
"""

from proofs_checks.checks.case import Case
from proofs_checks.checks.no_trading_pair import would_take
from proofs_checks.checks.verdict import HOLDS, Verdict, violated
from proofs_checks.model.money import Exact, number_of
from proofs_checks.model.quantities import exact_text, units_in, units_text


def all_goods_sold(case: Case) -> Verdict:
    left_over = sum(case.grains) < case.supply.total
    takers = set(case.exchanges.unsaturated if left_over else ())
    buying = _would_buy_what_is_kept(case) if case.sellers else set()
    if not left_over and not buying:
        return HOLDS
    first = min(takers or buying)
    sold = units_in(sum(case.grains[case.sellers :]), case.grain)
    total = units_in(case.supply.rank(case.buyers), case.grain)
    more = "one more" if case.grain == 1 else f"{exact_text(case.grain)} more"
    how = "without anyone getting fewer" if takers else "and pay the reserve, which she outbids"
    return violated(
        f"{units_text(sold).split()[0]} of {units_text(total)} sold, "
        f"and {case.ids[first]} could get {more} {how}",
        buyer=case.ids[first],
        sold=sold,
        supply=total,
        all=[case.ids[i] for i in sorted(takers | buying)],
    )


def _would_buy_what_is_kept(case: Case) -> set[int]:
    def place(giver: int) -> tuple[bool, Exact]:
        """Sellers come first, by their reserves."""
        return (False, number_of(case.values[giver])) if giver < case.sellers else (True, 0)

    cheapest: list[tuple[bool, Exact]] = case.exchanges.extremes(place, min)
    return {
        i
        for (takers, _), (no_seller, price) in zip(case.exchanges.groups, cheapest, strict=True)
        for i in takers
        if i >= case.sellers and not no_seller and case.breach(would_take(case, i, price))
    }
