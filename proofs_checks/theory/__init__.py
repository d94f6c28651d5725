"""The paper's results beyond fixed sizes."""
