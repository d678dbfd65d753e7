"""From exact functions to formulas that a person would write."""
