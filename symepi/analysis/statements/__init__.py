"""Statements about all parameter values: their table, their proofs, and the one place that settles them."""
