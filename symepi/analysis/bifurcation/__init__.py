"""What happens to the equilibria as one parameter moves."""
