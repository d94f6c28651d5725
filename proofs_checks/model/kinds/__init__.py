"""The kinds of supply, one to a file: what f is, and which goods an allocation stands for."""
