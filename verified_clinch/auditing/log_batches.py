"""Auditing a log's lines in batches."""

from collections.abc import Iterable, Iterator
from typing import Any

import msgspec

from proofs_checks.model.errors import InputError, located
from verified_clinch.auditing.auctions import Terms
from verified_clinch.auditing.tally import Batch, Place
from verified_clinch.files.json_text import conformed, parsed
from verified_clinch.files.markets import market_from
from verified_clinch.files.outcomes import outcome_from
from verified_clinch.files.text import NumberedLine

BATCH_CHARACTERS = 200_000


class _Line(msgspec.Struct):
    market: Any
    outcome: Any


def audit_lines(terms: Terms, reserve: object, grain: object, lines: list[NumberedLine]) -> Batch:
    batch = Batch()
    for number, text in lines:
        try:
            if isinstance(text, InputError):
                raise text
            line = conformed(parsed(text), _Line)
            with located("market"):
                market = market_from(line.market, reserve, grain)
            with located("outcome"):
                terms.audit(batch, Place(number), market, outcome_from(line.outcome), {})
        except InputError as error:
            batch.skip([(Place(number), error)])
    return batch


def grouped(lines: Iterable[NumberedLine]) -> Iterator[tuple[int, list[NumberedLine]]]:
    group, size = [], 0
    for line in lines:
        group.append(line)
        if (size := size + 100 + len(str(line[1]))) > BATCH_CHARACTERS:
            yield len(group), group
            group, size = [], 0
    if group:
        yield len(group), group
