"""Optimal control in numbers: the least cost, and the comparison of strategies."""
