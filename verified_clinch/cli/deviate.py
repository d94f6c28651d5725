"""clinch deviate"""

import math
from typing import Any

from verified_clinch.cli import options as o
from verified_clinch.cli.inputs import MarketOptions, RuleOptions


def deviate(
    market: o.MarketFile = None,
    example: o.Example = None,
    mechanism: o.Mechanism = "clinching",
    program: o.Program = None,
    timeout: o.Timeout = None,
    json: o.Json = False,
    html: o.Html = None,
    claims: o.Claims = None,
    *,
    reading: MarketOptions,
    amounts: o.AmountOptions,
    rule: RuleOptions,
) -> int:
    """Find each buyer's most profitable lie on a market."""
    from verified_clinch.cli import output
    from verified_clinch.jobs import deviate as job

    output.vet_outputs(
        [html], [market, *reading.files, *rule.files(claims), mechanism.rpartition(":")[0]]
    )
    given = reading.market(market, example)
    options: dict[str, Any] = amounts.arguments() | vars(rule)
    if timeout is None and ":" in mechanism:
        timeout = math.inf  # in a worker, Ctrl-C stops even a function that catches everything
    with output.progress("buyers") as show:
        result = job.deviate(
            given,
            mechanism,
            program=program,
            claims=claims,
            timeout=timeout,
            progress=show,
            **options,
        )
    return output.deliver(result, json, html)
