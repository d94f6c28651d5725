"""Reading and writing markets, outcomes and logs."""
