"""Finite differences, elimination and Newton's method on lists, so that floats and mpmath's numbers both work."""

from mpmath import mp

DIGITS = 40


def jacobian(function, point, step=None):
    """By central differences. The default step gives about 25 digits."""
    step = step or mp.mpf("1e-15")
    columns = []
    for n, x in enumerate(point):
        width = step * (1 + abs(x))
        above = function([*point[:n], x + width, *point[n + 1 :]])
        below = function([*point[:n], x - width, *point[n + 1 :]])
        columns.append([(a - b) / (2 * width) for a, b in zip(above, below, strict=True)])
    return [list(row) for row in zip(*columns, strict=True)]


def triangular(rows):
    """Gaussian elimination with pivoting: the rows in echelon form, and the determinant of their square part."""
    rows = list(rows)
    determinant = 1
    for n in range(len(rows)):
        pivot = max(range(n, len(rows)), key=lambda i: abs(rows[i][n]))
        if pivot != n:
            rows[n], rows[pivot] = rows[pivot], rows[n]
            determinant = -determinant
        determinant *= rows[n][n]
        for i in range(n + 1, len(rows)):
            factor = rows[i][n] / rows[n][n]
            rows[i] = [a - factor * b for a, b in zip(rows[i], rows[n], strict=True)]
    return rows, determinant


def solve(matrix, right):
    rows, _ = triangular([*row, b] for row, b in zip(matrix, right, strict=True))
    solution = [0] * len(rows)
    for n in reversed(range(len(rows))):
        known = sum(rows[n][j] * solution[j] for j in range(n + 1, len(rows)))
        solution[n] = (rows[n][-1] - known) / rows[n][n]
    return solution


def newton(function, point, tolerance=1e-32, step=None):
    """A zero of the function. Raises ArithmeticError if none is reached from this start."""
    for _ in range(50):
        residuals = function(point)
        if all(abs(residual) < tolerance for residual in residuals):
            return point
        change = solve(jacobian(function, point, step), residuals)
        point = [x - dx for x, dx in zip(point, change, strict=True)]
    raise ArithmeticError("Newton's method did not converge")


def eigenvalues(rows):
    return mp.eig(mp.matrix(rows))[0]
