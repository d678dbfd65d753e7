"""The next-generation matrix, R0, and how R0 changes with the parameters."""
