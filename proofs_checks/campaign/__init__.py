"""A whole proof: its pieces, their workers, and what is kept of them."""
