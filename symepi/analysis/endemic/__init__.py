"""The endemic states: their formulas, their number, and their local stability."""
