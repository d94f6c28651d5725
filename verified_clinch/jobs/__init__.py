"""What the library does for its users: run, audit, deviate, prove and search."""
