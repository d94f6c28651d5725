"""Nothing is left over: x(N) = f(N) (Theorem 3.7)."""

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, plural, violated


def all_goods_sold(case: Case) -> Verdict:
    sold, total = sum(case.units), case.supply.total
    if sold == total:
        return HOLDS
    name = case.ids[case.exchanges.unsaturated[0]]
    return violated(
        f"{sold:,} of {plural(total, 'unit')} sold, and {name} could get one more "
        "without anyone getting fewer",
        buyer=name,
        sold=sold,
        supply=total,
        all=[case.ids[i] for i in case.exchanges.unsaturated],
    )
