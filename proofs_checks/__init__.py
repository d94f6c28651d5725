"""What must be true of an auction. This package knows no auction engine, and is internal."""
