"""clinch recheck"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from verified_clinch.cli import options as o


def recheck(
    folder: Annotated[str, Argument(metavar="FOLDER", help="What `prove --smtlib` wrote.")],
    json: o.Json = False,
) -> int:
    """Have cvc5 check exported proof obligations again."""
    from proofs_checks.campaign.second_opinion import recheck as second_opinion
    from verified_clinch.cli import output
    from verified_clinch.jobs.result import Result

    with output.progress("files") as show:
        verdict = second_opinion(Path(folder), show)
    return output.deliver(Result({"obligations": verdict}), json, None)
