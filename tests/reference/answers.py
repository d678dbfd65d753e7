"""The answers for one scenario of a shipped model, by numerical methods in 40 digits."""

import cmath
import math
import random
from itertools import pairwise

from mpmath import mp

from tests.reference.numerics import DIGITS, eigenvalues, jacobian, newton, triangular

STARTS = 150
NEGLIGIBLE = 1e-18


def disease_free(spec, values):
    """Newton's method on the healthy classes, from a large population in the first of them."""

    def filled(healthy):
        state = dict(zip(spec.healthy, healthy, strict=True))
        return [state.get(n, mp.zero) for n in range(len(spec.classes))]

    def residuals(healthy):
        found = spec.residuals(filled(healthy), values)
        return [found[n] for n in spec.healthy]

    start = [spec.total or mp.mpf(1000)] + [mp.zero] * (len(spec.healthy) - 1)
    return filled(newton(residuals, start))


def r0(spec, values):
    """The spectral radius of F V^-1, where -V is the infected block of the Jacobian without transmission."""
    state = disease_free(spec, values)

    def infected_block(values):
        rows = jacobian(lambda x: spec.rates(x, values), state)
        block = []
        for i in spec.infected:
            block.append([rows[i][j] for j in spec.infected])
        return mp.matrix(block)

    V = -infected_block(values | dict.fromkeys(spec.transmission, mp.zero))
    F = infected_block(values) + V
    return max(map(abs, eigenvalues(F * V**-1)))


def sensitivity_index(spec, parameter):
    """d log R0 / d log p, by a central difference."""
    step = mp.mpf("1e-9")
    above = r0(spec, spec.values | {parameter: spec.values[parameter] * mp.exp(step)})
    below = r0(spec, spec.values | {parameter: spec.values[parameter] * mp.exp(-step)})
    return mp.log(above / below) / (2 * step)


def endemic_states(spec):
    """Newton's method from random starts in floats, and then in full precision. The least infected comes first."""
    size = float(sum(disease_free(spec, spec.values)))
    rough_values = {p: float(value) for p, value in spec.values.items()}
    generator = random.Random(0)
    found = []
    for _ in range(STARTS):
        start = [size * 10 ** generator.uniform(-3, 0) for _ in spec.classes]
        try:
            rough = newton(lambda x: spec.residuals(x, rough_values), start, tolerance=1e-13 * size, step=1e-6)
        except ArithmeticError:
            continue
        is_endemic = min(rough) > -1e-9 * size and max(rough[n] for n in spec.infected) > 1e-7 * size
        if is_endemic and all(math.dist(rough, known) > 1e-6 * size for known in found):
            found.append(newton(lambda x: spec.residuals(x, spec.values), [mp.mpf(x) for x in rough]))
    return sorted(found, key=lambda state: sum(state[n] for n in spec.infected))


def is_stable(spec, state):
    """None if an eigenvalue on the imaginary axis leaves it open."""
    if spec.has_delay:
        return unstable_roots(spec, state) == 0
    rows = jacobian(lambda x: spec.rates(x, spec.values), state)
    if spec.total is not None:  # the first class is the total less the others
        rows = [[entry - row[0] for entry in row[1:]] for row in rows[1:]]
    real_parts = [mp.re(root) for root in eigenvalues(rows)]
    if any(abs(part) < NEGLIGIBLE for part in real_parts):
        return None
    return max(real_parts) < 0


def characteristic(spec, state):
    """det(s - A - z B) as a function of s and z = exp(-s tau), and a bound on its roots with Re s >= 0."""
    A = mp.matrix(jacobian(lambda x: spec.rates(x, spec.values, earlier=state), state))
    B = mp.matrix(jacobian(lambda x: spec.rates(state, spec.values, earlier=x), state))
    entries = []
    for i in range(A.rows):
        entries.append([(i == j, float(A[i, j]), float(B[i, j])) for j in range(A.cols)])

    def determinant(s, z):
        rows = []
        for row in entries:
            rows.append([s * identity - a - z * b for identity, a, b in row])
        return triangular(rows)[1]

    return determinant, float(mp.mnorm(A, 1) + mp.mnorm(B, 1))


def unstable_roots(spec, state):
    """The argument principle: up the imaginary axis the phase grows by (n - 2 * unstable roots) * pi/2."""
    determinant, bound = characteristic(spec, state)
    delay = float(spec.values["tau"])
    frequencies = [n / 1000 for n in range(int(1000 * bound))] + [bound * 1.01**n for n in range(500)]
    curve = [determinant(1j * w, cmath.exp(-1j * w * delay)) for w in frequencies]
    phase = sum(cmath.phase(after / before) for before, after in pairwise(curve))
    return round(len(state) / 2 - phase / math.pi)


def critical_delay(spec, state):
    """The least delay with a root i w. The determinant must be P + Q z, and a sweep over w finds where |P| = |Q|."""
    determinant, bound = characteristic(spec, state)

    def z(w):
        P = determinant(1j * float(w), 0)
        return -P / (determinant(1j * float(w), 1) - P)

    crossings = []
    for low, high in pairwise(bound * n / 2000 for n in range(1, 2001)):
        if (abs(z(low)) > 1) != (abs(z(high)) > 1):
            w = float(mp.findroot(lambda w: abs(z(w)) - 1, (low, high), solver="bisect", tol=1e-16, verify=False))
            crossings.append((-cmath.phase(z(w)) % (2 * math.pi) / w, w))
    critical, frequency = min(crossings, default=(None, None))
    return {"critical": critical, "frequency": frequency}


def bifurcation(spec):
    """Follows the endemic branch from R0 = 1, with one infected class as its coordinate, until R0 stops falling."""
    parameter = spec.bifurcation_parameter
    coordinate = spec.infected[-1]

    def with_value(value):
        return spec.values | {parameter: value}

    def on_branch(level, near):
        """The state, followed by the parameter's value, at which the coordinate has this level."""
        return newton(lambda u: [*spec.residuals(u[:-1], with_value(u[-1])), u[coordinate] - level], near)

    given = spec.values[parameter]
    threshold = mp.findroot(lambda value: r0(spec, with_value(value)) - 1, (given, given * 1.1), tol=1e-36)
    state = disease_free(spec, with_value(threshold))
    level = sum(state) * mp.mpf("1e-8")
    for n in spec.infected:
        state[n] = level
    point = on_branch(level, [*state, threshold])
    if r0(spec, with_value(point[-1])) > 1:
        return {"direction": "forward", "critical_r0": None}

    growth = mp.mpf("1.25")
    following = on_branch(level * growth, point)
    while following[-1] < point[-1]:
        level *= growth
        point, following = following, on_branch(level * growth, following)
    low, high = level / growth, level * growth
    for _ in range(40):  # a ternary search for the fold
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        if on_branch(left, point)[-1] < on_branch(right, point)[-1]:
            high = right
        else:
            low = left
    return {"direction": "backward", "critical_r0": float(r0(spec, with_value(on_branch(low, point)[-1])))}


@mp.workdps(DIGITS)
def answers(spec):
    """One scenario's entry of expected.json."""

    def named(state):
        return {x: float(mp.chop(value, NEGLIGIBLE)) for x, value in zip(spec.classes, state, strict=True)}

    free = disease_free(spec, spec.values)
    entry = {"r0": float(r0(spec, spec.values)), "dfe": named(free)}
    entry["sensitivity"] = {p: round(float(sensitivity_index(spec, p)), 12) for p in spec.values}
    stable = is_stable(spec, free)
    if stable is not None:
        entry["dfe_stable"] = stable
    states = endemic_states(spec)
    entry["endemic"] = [{"values": named(state), "stable": is_stable(spec, state)} for state in states]
    if spec.bifurcation_parameter:
        entry["bifurcation"] = bifurcation(spec)
    delay_moves_the_states = entry["sensitivity"].get("tau") != 0
    if spec.has_delay and states and not delay_moves_the_states:
        entry["delay"] = critical_delay(spec, states[0])
    return entry
