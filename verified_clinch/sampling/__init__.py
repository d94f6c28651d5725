"""Trying a mechanism on concrete markets, also one in another language."""
