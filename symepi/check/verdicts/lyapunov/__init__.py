"""Printed Lyapunov functions and their derivatives."""
