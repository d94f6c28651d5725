"""What to show of each buyer's best lie."""

from collections.abc import Mapping
from itertools import islice

from proofs_checks.model.market import Market
from proofs_checks.model.money import shown
from verified_clinch.report.summary import MOST_ROWS, Summary, left_out
from verified_clinch.report.words import headline
from verified_clinch.sampling.best_lies import Deviation


def deviations_summary(market: Market, mechanism: str, buyers: Mapping[str, Deviation]) -> Summary:
    found = dict(islice(buyers.items(), MOST_ROWS))
    values = {buyer.id: buyer.value for buyer in market.buyers}
    lies, gains = [], []
    for deviation in found.values():
        if deviation.bid is None:
            lies.append("none pays" if deviation.verdict.status == "holds" else "undecided")
            gains.append("" if deviation.gain is None else shown(deviation.gain))
        else:
            lies.append(f"bid {shown(deviation.bid)}" + ("" if deviation.attained else " or so"))
            limit = "no bound" if deviation.gain is None else f"under {shown(deviation.gain)}"
            gains.append(shown(deviation.gain or 0) if deviation.attained else limit)
    table = {
        "buyer": list(found),
        "value": [shown(values[name]) for name in found],
        "true utility": ["" if d.utility is None else shown(d.utility) for d in found.values()],
        "best lie": lies,
        "gain": gains,
    }
    title = f"Lies against {mechanism}: {headline(market)}"
    return Summary(title, table if found else {}, left_out(len(buyers), MOST_ROWS, "buyers"))
