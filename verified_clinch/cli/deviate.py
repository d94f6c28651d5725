"""clinch deviate"""

import math

from verified_clinch.cli import options as o


def deviate(
    market: o.MarketFile = None,
    example: o.Example = None,
    mechanism: o.Mechanism = "clinching",
    program: o.Program = None,
    timeout: o.Timeout = None,
    json: o.Json = False,
    html: o.Html = None,
    claims: o.Claims = None,
    units: o.Units = None,
    slots: o.Slots = None,
    stock: o.Stock = None,
    wants: o.Wants = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    sheet: o.Sheet = None,
) -> int:
    """Find each buyer's most profitable lie on a market."""
    from verified_clinch.cli import inputs, output
    from verified_clinch.jobs import deviate as job

    output.vet_outputs([html], [market, stock, wants, mechanism.rpartition(":")[0]])
    given = inputs.market_given(
        market,
        example,
        units,
        slots,
        stock=stock,
        wants=wants,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
    )
    if timeout is None and ":" in mechanism:
        timeout = math.inf  # in a worker, Ctrl-C stops even a function that catches everything
    with output.progress("buyers") as show:
        result = job.deviate(
            given, mechanism, program=program, claims=claims, timeout=timeout, progress=show
        )
    return output.deliver(result, json, html)
