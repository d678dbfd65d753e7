"""The report in LaTeX. Its sentences are in the templates."""
