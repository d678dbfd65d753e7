"""Exact solutions of linear and polynomial systems."""
