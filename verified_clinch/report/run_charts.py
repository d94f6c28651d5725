"""The pictures of a run."""

from collections import defaultdict
from itertools import accumulate, groupby
from typing import Any

import numpy as np

from proofs_checks.checks.case import Case
from proofs_checks.checks.tight_sets import Layer, layers_of
from proofs_checks.model.market import Buyer, indexed, sale_of
from proofs_checks.model.money import shown
from proofs_checks.model.quantities import units_text
from verified_clinch.report.drawing import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE,
    RED,
    Chart,
    approximate,
    label,
    name_rows,
    rows_height,
)
from verified_clinch.report.runs import RunFacts

_MOST_ROWS = 120
_GRID = 160
_MOST_RESERVES = 12


def run_charts(run: RunFacts, case: Case) -> list[Chart]:
    positions = indexed(run.market).positions
    if run.tick:  # the tight sets lemma is about exact prices
        layers = []
        leaving = [(name, step.price) for step in run.trace[::-1] for name in step.drop_outs]
    else:
        layers = layers_of(case.in_grains())
        leaving = [(case.ids[i], layer.price) for layer in layers for i in layer.buyers]
    exits = {name: approximate(price) for name, price in leaving if name in positions}
    buyers = [run.market.buyers[positions[name]] for name in list(exits)[:_MOST_ROWS]]
    nested = [_tight_sets(case, layers)] if layers else []
    return [_clock(run, buyers, exits), _payments(run, buyers), *nested, _welfare(run)]


def _clock(run: RunFacts, buyers: list[Buyer], exits: dict[str, float]) -> Chart:
    whose = f" These are the {len(buyers)} who stayed longest." * (len(buyers) < len(exits))
    chart = Chart(
        "The price clock",
        f"A band is as thick as the buyer's demand, up to its row's height.{whose}",
    )
    clinches = defaultdict(list)
    for step in run.trace:
        if step.clinches:
            price = approximate(step.price)
            for name, units in step.clinches.items():
                clinches[name].append((price, approximate(units)))
    top = max(exits.values()) or 1.0
    few = (
        len(buyers) <= 8
        and len(run.trace) <= 40
        and all(s.event not in ("skip", "round") for s in run.trace)
    )
    prices = [approximate(step.price) for step in run.trace] if few else np.linspace(0, top, _GRID)
    bands = [_demand(run, b, clinches[b.id], prices, exits[b.id]) for b in buyers]
    # Demand starts far above what is bought, so with many steps the late ones set the scale.
    scale = max(
        [
            approximate(run.market.supply.grain),
            *(d[len(d) * 2 // 3 * (not few) :].max(initial=0) for _, d in bands),
        ]
    )
    with chart.axes(rows_height(len(buyers))) as axes:
        for row, (buyer, (edges, demand)) in enumerate(zip(buyers, bands, strict=True)):
            first = row == 0
            if len(demand):
                half = np.clip(0.42 * demand / scale, 0.04, 0.42)
                axes.stairs(
                    row + half,
                    edges,
                    baseline=row - half,
                    fill=True,
                    color=PALE,
                    label="demand" * first,
                )
            if few:
                _number_the_band(axes, row, edges, demand, top)
            spots = list(
                {round(price / top * _GRID): price for price, _ in clinches[buyer.id]}.values()
            )
            size = 6 if len(buyers) <= 20 else 2.5
            axes.plot(
                spots,
                [row] * len(spots),
                "o",
                color=BLUE,
                ms=size,
                label="clinch" * first,
                clip_on=False,
                in_layout=False,
            )
            axes.plot(
                [exits[buyer.id]],
                [row],
                "|",
                color=RED,
                ms=2.6 * size,
                mew=1.8,
                label="drop-out" * first,
            )
        for k, reserve in enumerate(sorted({*sale_of(run.market).reserves})[:_MOST_RESERVES]):
            axes.axvline(
                approximate(reserve), color=ORANGE, linestyle=":", label="reserve" * (not k)
            )
        name_rows(axes, [label(buyer.id) for buyer in buyers])
        axes.set(xlabel="price", xlim=(0, top * 1.03))
    return chart


def _number_the_band(axes: Any, row: int, edges: Any, demand: Any, top: float) -> None:
    for units, same in groupby(range(len(demand)), key=demand.__getitem__):
        places = list(same)
        left, right = edges[places[0]], edges[places[-1] + 1]
        if right - left > top / 24:
            axes.text(
                (left + right) / 2,
                row,
                f"{units:.10g}",
                ha="center",
                va="center",
                color=INK,
                size=8,
            )


def _demand(
    run: RunFacts, buyer: Buyer, clinches: list[tuple[float, float]], prices: Any, end: float
) -> tuple[Any, Any]:
    """Prices, and her demand between them: what she could still get, if she can pay for it."""
    edges = np.unique([0.0, *(price for price in prices if price < end), end])
    middles = (edges[1:] + edges[:-1]) / 2
    at, units = np.array([(0.0, 0), *clinches], dtype=float).T
    done = np.searchsorted(at, middles) - 1
    grain = run.market.supply.grain
    demand = (
        approximate(run.market.rank([buyer.id]) + (0 if run.tick else grain))
        - np.cumsum(units)[done]
    )
    if buyer.budget is not None:
        left = approximate(buyer.budget) - np.cumsum(at * units)[done]
        demand = np.minimum(
            demand, np.floor(left / middles / approximate(grain)) * approximate(grain)
        )
    return edges, demand


def _payments(run: RunFacts, buyers: list[Buyer]) -> Chart:
    unbounded = " A buyer without a budget has no grey bar." * any(b.budget is None for b in buyers)
    chart = Chart("Payments against budgets", f"No payment passes its budget.{unbounded}")
    with chart.axes(rows_height(len(buyers))) as axes:
        rows = range(len(buyers))
        axes.barh(
            rows, [approximate(b.budget or 0) for b in buyers], 0.75, color=GREY, label="budget"
        )
        axes.barh(
            rows,
            [approximate(run.payments[b.id]) for b in buyers],
            0.45,
            color=BLUE,
            label="payment",
        )
        name_rows(axes, [label(buyer.id) for buyer in buyers])
        axes.set_xlabel("money")
    return chart


def _tight_sets(case: Case, layers: list[Layer]) -> Chart:
    chart = Chart(
        "The nested tight sets",
        "Each row adds the buyers who left just before those above, at the price in brackets. "
        "Every such set got all the units that it could get.",
    )
    ids, units = case.ids, case.grains
    # Layers that add no units share a row, and so do neighbours where rows would be too many.
    selling = list(accumulate(any(units[i] for i in layer.buyers) for layer in layers))
    stride = selling[-1] // 12 + 1
    keys = [
        (n // stride, stride == 1 and (not k or n > selling[k - 1])) for k, n in enumerate(selling)
    ]
    labels, held, added = list[str](), [0], list[int]()
    for _, group in groupby(zip(keys, layers, strict=True), key=lambda entry: entry[0]):
        merged = [layer for _, layer in group]
        buyers = [i for layer in merged for i in layer.buyers]
        who = ids[buyers[0]] if len(buyers) == 1 else ", ".join(ids[i] for i in buyers[:9])
        several = "bidders" if min(buyers) < case.sellers else "buyers"
        who = label(who) if len(buyers) == 1 or len(who) <= 16 else f"{len(buyers):,} {several}"
        labels.append(f"{'+ ' * bool(labels)}{who} ({label(shown(merged[-1].price), 9)})")
        added.append(sum(units[i] for i in buyers))
        held.append(held[-1] + added[-1])
    with chart.axes(rows_height(len(labels))) as axes:
        rows, before = range(len(labels)), [approximate(n * case.grain) for n in held[:-1]]
        axes.barh(rows, before, 0.7, color=PALE, label="the inner set's units")
        bars = axes.barh(
            rows,
            [approximate(n * case.grain) for n in added],
            0.7,
            left=before,
            color=BLUE,
            label="added",
        )
        axes.bar_label(
            bars,
            [label(units_text(total * case.grain).split()[0], 12) for total in held[1:]],
            padding=3,
            size=8,
        )
        name_rows(axes, labels)
        axes.set(xlabel="units", xlim=(0, 1.18 * approximate(max(held[-1], 1) * case.grain)))
        axes.locator_params(axis="x", integer=case.grain == 1, nbins=4)
    return chart


def _welfare(run: RunFacts) -> Chart:
    chart = Chart(
        "Welfare against the optimum",
        "Liquid welfare reaches at least half of its optimum, and social welfare all of it."
        + " On a grid, the half may be missed by half a tick a unit." * bool(run.tick),
    )
    figures = {
        "revenue": run.revenue,
        "liquid welfare": run.liquid_welfare,
        "social welfare": run.social_welfare,
    }
    optimum = approximate(run.optimal_liquid_welfare)
    with chart.axes(2.3) as axes:
        bars = axes.barh(range(3), [*map(approximate, figures.values())], 0.6, color=BLUE)
        texts = [label(shown(amount), 12) for amount in figures.values()]
        axes.bar_label(bars, texts, padding=4, size=8, bbox={"color": "white", "pad": 1}, zorder=3)
        axes.axvline(optimum, color=ORANGE, label="optimal liquid welfare")
        axes.axvline(optimum / 2, color=ORANGE, linestyle=":", label="half of it")
        name_rows(axes, list(figures))
        axes.margins(x=0.3)
        axes.locator_params(axis="x", nbins=5)
    return chart
