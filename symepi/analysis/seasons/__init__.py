"""Periodic rates: the linearisation along the disease-free solution, and its reproduction number."""
