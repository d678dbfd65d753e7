"""Results and reviews of claims as text for a terminal."""
