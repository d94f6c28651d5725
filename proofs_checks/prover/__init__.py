"""Proofs for all real values and budgets, by running the code itself on symbols."""
