"""Printed Hopf points, folds and coefficients of the centre manifold."""
