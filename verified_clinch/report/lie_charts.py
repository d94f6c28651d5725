"""Utility against bid, for each buyer."""

from collections.abc import Mapping
from fractions import Fraction

from proofs_checks.model.market import Buyer, Market
from proofs_checks.model.printable import printable
from verified_clinch.report.drawing import BLUE, GREY, INK, ORANGE, Chart, approximate
from verified_clinch.sampling.best_lies import Deviation, profile_of

_MOST_CHARTS = 24


def lie_charts(market: Market, found: Mapping[str, Deviation]) -> list[Chart]:
    """Those with the most to gain come first."""
    buyers = [b for b in market.buyers if b.id in found]
    buyers = [b for b in buyers if found[b.id].utility is not None]
    buyers.sort(key=lambda b: (found[b.id].bid is None, -(found[b.id].gain or 0)))
    return [_utility(buyer, found[buyer.id]) for buyer in buyers[:_MOST_CHARTS]]


def _utility(buyer: Buyer, deviation: Deviation) -> Chart:
    verdict, profile = deviation.verdict, profile_of(deviation)
    caption = verdict.message or verdict.reason or "No bid does better than the true value."
    chart = Chart(f"Utility of {printable(buyer.id)}", caption)
    marks = [buyer.value, deviation.bid or 0, *(piece.bids.low for piece in profile.stretches)]
    end = max([*marks, *(bid for bid, _ in profile.tried)]) * Fraction(5, 4) or Fraction(1)
    with chart.axes(2.7) as axes:
        for piece in profile.stretches:
            for bids, colour in (piece.bids, GREY), (piece.affordable(buyer.budget), BLUE):
                if bids:
                    ends = [bids.low, max(end, bids.low) if bids.high is None else bids.high]
                    heights = [approximate(piece.utility(buyer.value, bid)) for bid in ends]
                    marker = "o" if bids.low == bids.high else ""
                    axes.plot(
                        [*map(approximate, ends)], heights, color=colour, lw=2, marker=marker, ms=4
                    )
            if piece.affordable(buyer.budget) != piece.bids and "Grey" not in chart.caption:
                chart.caption = chart.caption.rstrip(".") + ". Grey is over budget."
        for bid, utility in profile.tried:
            axes.plot(approximate(bid), approximate(utility), "o", color=BLUE, ms=4)
        truth = approximate(deviation.utility)
        axes.axhline(truth, color=INK, linewidth=0.6, linestyle=":")
        axes.plot(approximate(buyer.value), truth, "D", color=INK, label="true value")
        if witness := verdict.witness:
            gain = approximate(witness.get("gain_at_bid", witness.get("gain", 0)))
            axes.plot(
                approximate(deviation.bid or 0),
                truth + gain,
                "*",
                color=ORANGE,
                ms=13,
                label="best lie",
            )
        axes.set(xlabel="bid", ylabel="utility", xlim=(0, approximate(end)))
        axes.margins(y=0.12)
    return chart
