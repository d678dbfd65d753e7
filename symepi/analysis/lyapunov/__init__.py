"""The search for a Lyapunov function."""
