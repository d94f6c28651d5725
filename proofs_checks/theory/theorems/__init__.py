"""A file for each theorem, with its statement at the top."""
