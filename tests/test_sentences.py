"""Each thing that a check can say, word for word. The expected text is in sentences.txt."""

import json
from fractions import Fraction
from pathlib import Path

from tests.helpers import outcome, pool
from tests.test_checks import NAMES
from tests.test_traces import CROWD, MARKET, TRACE, altered, skipping_to
from verified_clinch import Buyer, Market, Matching, Outcome, Step, audit, run

SPLIT = Market(
    [Buyer("a", 1), Buyer("b", 2), Buyer("c", 3)],
    Matching({"g": 1, "h": 2}, {"a": ["g"], "b": ["h"], "c": ["h"]}),
)


def exits(*rows):
    """A trace of drop-outs alone, from (event, price, buyers)."""
    return [Step(event, Fraction(price), names[0], 0, None, names) for event, price, names in rows]


def audits():
    for market, units, payments in [
        (pool(2, 1, 1), [1, -1], [0, -1]),
        (pool(2, 1, 1), [2, 1], [0, 0]),
        (pool(2, (3, 1), (3, 7)), [0, 2], [0, 8]),
        (pool(2, (0, 5), (3, 7)), [1, 0], [1, 0]),
        (pool(3, 3, (2, 9), (1, 4)), [0, 2, 1], [0, 3, 1]),
        (pool(2, (3, 4), (2, 2), (2, 5)), [0, 1, 1], [0, 2, 1]),
        (pool(2, (4, 3), (1, 9)), [0, 2], [0, 0]),
    ]:
        yield audit(market, outcome(units, payments), claims=[*NAMES, "tight_sets"])
    for market, units, payments, trace in [
        (pool(1, 1, 2), [0, 1], [0, 1], exits(("value", 1, "a"))),
        (pool(1, 1, 2), [1, 0], [0, 0], exits(("value", 1, "a"), ("value", 2, "b"))),
        (
            SPLIT,
            [0, 0, 2],
            [0, 0, 4],
            exits(("value", 1, "a"), ("value", 2, "b"), ("value", 3, "c")),
        ),
        (
            pool(1, 1, 2),
            [0, 1],
            [0, 1],
            [*exits(("value", 1, "a")), Step("budget", 2, "a", 1, None, ["b"])],
        ),
        (pool(1, 1, 2), [0, 1], [0, 1], exits(("value", 1, "ab"))),
        (pool(1, 1, (2, 3)), [0, 1], [0, 1], exits(("value", 1, "ab"))),
        (pool(1, 1, (2, 2)), [0, 1], [0, 1], exits(("value", 1, "ab"))),
        (pool(1, 1, (2, 1)), [0, 1], [0, 1], exits(("value", 2, "ab"))),
        (pool(1, 3, (2, 1)), [0, 1], [0, 1], exits(("budget", 1, "ab"))),
        (pool(1, (3, 2), (2, 1)), [0, 1], [0, 1], exits(("budget", 2, "ab"))),
        (pool(1, (2, 2), (3, 1)), [0, 1], [0, 1], exits(("budget", 2, "ab"))),
        (pool(1, (2, 2), (2, 9)), [0, 1], [0, 2], [Step("skip", 3, drop_outs=["a", "b"])]),
    ]:
        yield audit(market, outcome(units, payments, trace), claims="tight_sets")
    for market, trace in [
        (MARKET, TRACE[:-1]),
        (MARKET, [*TRACE, TRACE[-1]]),
        (MARKET, [*TRACE[:2], TRACE[0]]),
        (MARKET, [TRACE[0], *TRACE[2:]]),
        (MARKET, [altered(TRACE[1], buyer="deli")]),
        (MARKET, [altered(TRACE[1], demand=3)]),
        (MARKET, [*TRACE[:3], altered(TRACE[3], drop_outs=["cafe"])]),
        (MARKET, [*TRACE[:4], altered(TRACE[4], clinches={"bakery": 5})]),
        (MARKET, [*TRACE[:4], altered(TRACE[4], clinches={"bakery": 4})]),
        (MARKET, [*TRACE[:4], altered(TRACE[4], clinches={}), *TRACE[5:]]),
        (CROWD, skipping_to(2, "fba")),
        (CROWD, skipping_to(2, "fab", clinches={"e": 1})),
        (CROWD, skipping_to(7, "fabcde")),
        (CROWD, [*skipping_to(2, "fab")[:2], Step("skip", 1)]),
    ]:
        result = run(market)
        yield audit(
            market, Outcome(result.allocation, result.payments, trace), claims="trace_replay"
        )
    yield audit(pool(0, 1), outcome([0], [0], exits(("value", 1, "a")) * 2), claims="trace_replay")
    yield audit(
        MARKET,
        Outcome({"bakery": 2}, {"bakery": 1}, TRACE),
        claims="trace_replay,tight_sets",
        tolerance=1,
    )


def sentences():
    lines = []
    for number, result in enumerate(audits(), 1):
        for name, check in result.to_json()["checks"].items():
            words = [check["status"], check.get("message") or check.get("reason")]
            witness = json.dumps(check["witness"]) if "witness" in check else None
            line = " | ".join(filter(None, [f"{number} {name}", *words, witness]))
            if check["status"] != "holds":
                lines.append(line)
    return lines


def test_the_sentences_are_as_written():
    assert sentences() == Path(__file__).with_name("sentences.txt").read_text().splitlines()
