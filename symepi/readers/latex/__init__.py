"""Models and formulas in LaTeX."""
