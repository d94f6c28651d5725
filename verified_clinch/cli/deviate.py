"""clinch deviate"""

import math

from verified_clinch.cli import options as o
from verified_clinch.cli.inputs import MarketOptions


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
) -> int:
    """Find each buyer's most profitable lie on a market."""
    from verified_clinch.cli import output
    from verified_clinch.jobs import deviate as job

    output.vet_outputs([html], [market, *reading.files, mechanism.rpartition(":")[0]])
    given = reading.market(market, example)
    if timeout is None and ":" in mechanism:
        timeout = math.inf  # in a worker, Ctrl-C stops even a function that catches everything
    with output.progress("buyers") as show:
        result = job.deviate(
            given, mechanism, program=program, claims=claims, timeout=timeout, progress=show
        )
    return output.deliver(result, json, html)
