"""A small first-order logic. `terms` and `kernel` are trusted; the rest only finds instances."""
