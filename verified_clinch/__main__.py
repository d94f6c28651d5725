"""`python -m verified_clinch` is the `clinch` command."""

from verified_clinch.cli import main

if __name__ == "__main__":
    main()
