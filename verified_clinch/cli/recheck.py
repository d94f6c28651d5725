"""clinch recheck"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from proofs_checks.model.errors import InputError
from verified_clinch.cli import options as o


def recheck(
    folder: Annotated[str, Argument(metavar="FOLDER", help="What `prove --smtlib` wrote.")],
    json: o.Json = False,
) -> int:
    """Have cvc5 check exported proof obligations again."""
    from proofs_checks.campaign.second_opinion import recheck_files
    from verified_clinch.cli import output
    from verified_clinch.jobs.result import Result

    if not (files := sorted(Path(folder).glob("*.smt2"))):
        raise InputError(f"{folder}: there are no .smt2 files")
    with output.progress("files") as show:
        verdict = recheck_files(files, show)
    return output.deliver(Result({"obligations": verdict}), json, None)
