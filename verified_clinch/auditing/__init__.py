"""Judging stated outcomes, one or many."""
