"""Amounts as symbols, and the solver that reasons about them."""
