"""Whether a claim is right, with one module for each kind of claim."""
