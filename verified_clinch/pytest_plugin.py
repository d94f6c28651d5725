"""Two pytest fixtures. Every pytest run loads this module, so it imports nothing until used."""

from collections.abc import Callable
from typing import Any

import pytest


def _fail_unless_sound(result: Any, market: Any = None, accept_undecided: bool = False) -> Any:
    from proofs_checks.model.printable import printable
    from verified_clinch.files.markets import market_text

    verdicts = result.checks.items()
    failed = [(name, v) for name, v in verdicts if v.status == "violated"] or [
        (name, v)
        for name, v in verdicts
        if v.status == "undecided" and (v.witness or not accept_undecided)
    ]
    report = []
    for name, verdict in failed:
        report.append(printable(f"{name} is {verdict.status}: {verdict.message or verdict.reason}"))
        if where := (verdict.witness or {}).get("market", market):
            report.append(market_text(where))
    if report:
        pytest.fail("\n".join(report), pytrace=False)
    return result


@pytest.fixture(scope="session")
def certify() -> Callable[..., Any]:
    """Call it as you would `verified_clinch.search`. The test fails unless every claim is proved,
    or, for a program, unless nothing was found."""

    def certify(*arguments: Any, **options: Any) -> Any:
        from verified_clinch import search

        return _fail_unless_sound(search(*arguments, **options), None, bool(options.get("program")))

    return certify


@pytest.fixture(scope="session")
def assert_promises() -> Callable[..., Any]:
    """Call it as you would `verified_clinch.audit`. The test fails unless every claim holds."""

    def assert_promises(market: Any, outcome: Any, **options: Any) -> Any:
        from verified_clinch import audit

        return _fail_unless_sound(audit(market, outcome, **options), market)

    return assert_promises
