"""The disease-free state, and its local stability."""
