"""Calling someone's code: how it sees amounts, and what it may touch."""
