"""Parameter values from data, and which of them the data cannot tell."""
