"""Counts of unstable roots under a delay, against the argument principle and against collocation."""

import random
from fractions import Fraction

import numpy as np

from symepi.algebra.numeric.collocation import rightmost_roots
from symepi.algebra.stability.quasi_polynomial import crossings, roots_gained


def unstable_roots(P, Q, delay):
    """By the winding of the function along the imaginary axis."""
    x = 1j * np.concatenate([np.linspace(0, 30, 60_000), np.geomspace(30, 1e5, 2_000)])
    angle = np.unwrap(np.angle(np.polyval(P, x) + np.polyval(Q, x) * np.exp(-x * delay)))
    return round((len(P) - 1) / 2 - (angle[-1] - angle[0]) / np.pi)


def test_roots_gained():
    generator, changes = random.Random(0), set()
    for _ in range(80):
        degree = generator.randint(1, 4)
        P = [1, *(generator.uniform(-0.3, 3) for _ in range(degree))]
        Q = [0, *(generator.uniform(-2, 2) for _ in range(degree))]
        delay = generator.uniform(0.1, 8)
        gained = roots_gained([*map(Fraction, P)], [*map(Fraction, Q)], Fraction(delay))
        assert gained == unstable_roots(P, Q, delay) - unstable_roots(P, Q, 0)
        changes.add(gained)
    assert changes >= {0, 2, 4}


def test_a_delay_can_stabilise():
    P, Q = [1, -0.1, 1], [0, 0, -0.25]
    assert (unstable_roots(P, Q, 0), unstable_roots(P, Q, 1.5)) == (2, 0)
    assert roots_gained([*map(Fraction, P)], [*map(Fraction, Q)], Fraction(3, 2)) == -2


def test_each_crossing_is_a_root_that_collocation_finds():
    generator, angles = random.Random(1), []
    for _ in range(30):
        P = [1, *(generator.uniform(0.1, 2) for _ in range(2))]
        Q = [0, *(generator.uniform(-1.5, 1.5) for _ in range(2))]
        present, delayed = [[0, 1], [-P[2], -P[1]]], [[0, 0], [-Q[2], -Q[1]]]
        for crossing in crossings([*map(Fraction, P)], [*map(Fraction, Q)]):
            critical = crossing.angle / crossing.frequency
            before, after = (rightmost_roots(present, [(critical * f, delayed)]) for f in (1 - 1e-5, 1 + 1e-5))
            near = [min(roots, key=lambda z: abs(z - 1j * crossing.frequency)) for roots in (before, after)]
            assert all(abs(z - 1j * crossing.frequency) < 1e-3 for z in near)
            assert [np.sign(z.real) for z in near] == [-crossing.direction, crossing.direction]
            angles.append(crossing.angle)
    assert min(angles) < np.pi < max(angles)
