from dataclasses import replace
from fractions import Fraction

from hypothesis import strategies as st

from proofs_checks.model.market import letter_ids
from tests import faults, paper
from verified_clinch import Buyer, Market, MultiUnit, Outcome, prove
from verified_clinch.strategies import markets


def pool(units, *buyers):
    """A multi-unit market from (value, budget) pairs, or bare values."""
    rows = [row if isinstance(row, tuple) else (row,) for row in buyers]
    ids = letter_ids(len(rows))
    return Market(
        [Buyer(name, *row) for name, row in zip(ids, rows, strict=True)], MultiUnit(units)
    )


def outcome(units, payments, trace=None):
    ids = letter_ids(len(units))
    return Outcome(dict(zip(ids, units, strict=True)), dict(zip(ids, payments, strict=True)), trace)


def amounts_of(market):
    return [b.bid for b in market.buyers], [b.budget for b in market.buyers]


def statuses(result):
    return {name: verdict.status for name, verdict in result.checks.items()}


def violated(result):
    return {name for name, status in statuses(result).items() if status == "violated"}


def literal_run(market, **options):
    return paper.auction(*amounts_of(market), paper.rank_function(market), **options)


@st.composite
def odd_markets(draw, **options):
    """Markets with limits, and now and then no budget, or a value or budget of zero."""
    market = draw(markets(limits=True, **options))
    quirks = [{}] * 9 + [{"budget": None}] * 2 + [{"budget": 0}, {"value": 0, "bid": 0}]
    return Market(
        [replace(b, **draw(st.sampled_from(quirks))) for b in market.buyers], market.supply
    )


@st.composite
def any_outcomes(draw, market):
    """Units and payments, mostly feasible and often right on a boundary."""
    f, (values, budgets) = paper.rank_function(market), amounts_of(market)
    feasible = paper.allocations(f, len(values))
    full = [x for x in feasible if sum(x) == max(map(sum, feasible))]
    wild = st.tuples(*[st.integers(0, 4)] * len(values))
    units = draw(
        st.one_of(
            st.sampled_from(full), st.sampled_from(full[::-1]), st.sampled_from(feasible), wild
        )
    )
    payments = []
    for value, budget, x in zip(values, budgets, units, strict=True):
        marks = [
            Fraction(0),
            paper.capped(value * x, budget),
            value * x,
            paper.capped(value * x / 2, budget),
        ]
        if budget is not None:
            marks += [budget, *(budget - other for other in values)]
        payments.append(
            draw(st.sampled_from(marks))
            + draw(st.sampled_from([0] * 8 + [Fraction(-1, 7), Fraction(1, 7)]))
        )
    return list(units), payments


def priced(rule):
    """Second price for two buyers, with the price passed through `rule`."""

    def mechanism(bids, budgets, supply):
        first, second = faults.ranking(bids)
        return faults.one_winner(first, rule(bids[second]), 2)

    return mechanism


def verdict_on(mechanism, claim="incentive_compatibility", **options):
    return prove(mechanism, claims=claim, **{"units": 1, "budgets": False} | options).checks[claim]
