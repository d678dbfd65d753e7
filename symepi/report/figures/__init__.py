"""The figures, and the flow diagram."""
