"""What delays do to the stability of the equilibria."""
