"""`python -m verified_clinch` is the `clinch` command."""

import os
import sys

if __name__ == "__main__":
    # Python puts the current folder first, where a file could take the place of any library that
    # is not loaded yet, such as pathlib. Only a checkout needs it there.
    here = os.getcwd()  # noqa: PTH109
    if sys.path[0] == here and not __file__.startswith(f"{here}{os.sep}verified_clinch"):
        del sys.path[0]

    from verified_clinch.cli import main

    main()
