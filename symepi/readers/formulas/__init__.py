"""Formulas as people type and paste them."""
