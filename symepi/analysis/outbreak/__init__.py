"""Closed outbreaks: the final sizes, the peak and the herd-immunity threshold."""
