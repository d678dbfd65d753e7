"""Where the roots of a polynomial, or the eigenvalues of a matrix, lie."""
