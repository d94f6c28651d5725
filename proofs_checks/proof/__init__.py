"""One piece of a proof: the walk over paths, the claims on them, and lies."""
