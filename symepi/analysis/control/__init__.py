"""Optimal control: the conditions of Pontryagin, and the existence of an optimum."""
