"""clinch examples"""

from typing import Annotated

from typer import Argument

from proofs_checks.model.errors import InputError


def examples(
    folder: Annotated[
        str | None, Argument(metavar="FOLDER", help="Where to put the files.")
    ] = None,
) -> int:
    """List the examples and built-in mechanisms, or copy the examples to a folder."""
    from proofs_checks.model.printable import printable
    from proofs_checks.model.storage import make_folder, write_whole
    from verified_clinch.files.examples import example_files
    from verified_clinch.mechanisms import BUILT_IN

    files = example_files()
    if folder is None:
        print("Examples:", ", ".join(path.name for path in files))
        print("Mechanisms:", ", ".join(BUILT_IN))
        return 0
    copies = {make_folder(folder) / path.name: path.read_bytes() for path in files}
    for target, content in copies.items():
        if target.exists() and (not target.is_file() or target.read_bytes() != content):
            raise InputError(f"{target}: exists and differs from the example; nothing was written")
    for target, content in copies.items():
        write_whole(target, content)
    print(printable(f"{len(copies)} examples are in {folder}"))
    return 0
