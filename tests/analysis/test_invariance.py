"""One epidemic, written in several ways, has one R0, the same endemic states, and no contradicting verdicts."""

import random

import pytest
import sympy

import symepi
from symepi.analysis.statements.table import TABLE
from tests.analysis.test_random_epidemics import SEEDS

S, E, I, R, N = sympy.symbols("S E I R N")  # noqa: E741
beta, sigma, gamma, omega, rho, alpha, mu, kappa, A = sympy.symbols("beta sigma gamma omega rho alpha mu kappa A")
PEOPLE = 1000


def random_epidemic(rng):
    """The right sides in numbers, with N for the total; and whether that total is constant."""
    classes = [S, E, I, R] if rng.random() < 0.4 else [S, I, R]
    flows = [(S, classes[1], beta * S * I / N), (I, R, gamma * I)]
    if E in classes:
        flows.append((E, I, sigma * E))
    extras = [(R, S, omega * R), (R, I, rho * R), (S, R, kappa * S), (R, classes[1], kappa * beta * R * I / N)]
    flows += rng.sample(extras, rng.randint(0, 2 if E not in classes else 1))
    if extras[1] in flows and extras[2] in flows:  # the vaccinated would relapse
        flows.remove(extras[2])
    rights = {x: -mu * x for x in classes}
    for source, target, rate in flows:
        rights[source] -= rate
        rights[target] += rate
    is_constant = rng.random() < 0.6
    rights[S] += mu * N if is_constant else A
    if not is_constant:
        rights[I] -= alpha * I
    return rights, is_constant


def without(x, rights, whole):
    """With the class x written as the whole, less the others."""
    others = [y for y in rights if y != x]
    return {y: rights[y].xreplace({x: whole - sum(others)}) for y in others}


def forms(rights, is_constant, rng):
    """For each way to write it: the right sides, the initial values, the symbol of the infectious, and their unit."""
    defined = {x: right.xreplace({N: sum(rights)}) for x, right in rights.items()}
    start = {S: PEOPLE - 1, I: 1}
    yield "definition", defined, start, I, 1

    names = dict(zip(rights, rng.sample(sympy.symbols("U W X Y"), len(rights)), strict=True))
    renamed = {names[x]: defined[x].xreplace(names) for x in rng.sample(list(rights), len(rights))}
    yield "renamed", renamed, {names[x]: value for x, value in start.items()}, names[I], 1

    uninfected = [S] if rights[I].has(rho) else [S, R]
    if not is_constant:
        for x in uninfected:
            yield f"N for {x}", {**without(x, rights, N), N: A - mu * N - alpha * I}, {}, I, 1
        return
    shares = {x: right.xreplace({N: 1}) for x, right in rights.items()}
    yield "parameter", rights, start, I, 1
    yield "proportions", shares, {}, I, PEOPLE
    for x in uninfected:
        yield f"numbers without {x}", without(x, rights, N), {}, I, 1
        yield f"proportions without {x}", without(x, shares, 1), {}, I, PEOPLE


def analysed(rights, initial, values, folder):
    used = set().union(*(right.free_symbols for right in rights.values())) - set(rights)
    lines = ['equations = """', *(f"{x}' = {right}" for x, right in rights.items()), '"""', "[parameters]"]
    lines += [f"{p} = {value}" for p, value in values.items() if p in used]
    lines += ["[initial]", *(f"{x} = {value}" for x, value in initial.items())]
    (folder / "form.toml").write_text("\n".join(lines))
    return symepi.analyze(symepi.load(folder / "form.toml"))


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 6])
def test_the_way_of_writing_changes_nothing(seed, tmp_path):
    rng = random.Random(seed)
    rights, is_constant = random_epidemic(rng)
    values = {p: rng.randint(1, 9) / 20 for p in (sigma, gamma, omega, rho, alpha, mu, kappa)}
    values |= {beta: rng.randint(1, 9), A: 100, N: PEOPLE}

    first = None
    verdicts = {key: {} for key in TABLE}
    for name, written, initial, infectious, unit in forms(rights, is_constant, rng):
        results = analysed(written, initial, values, tmp_path)
        numbers = [results.r0.value, *(point.values[infectious.name] * unit for point in results.endemic.points)]
        first = first or numbers
        assert numbers == pytest.approx(first), (name, written)
        for key in TABLE:
            verdicts[key][name] = results.derivation.verdicts[key].status
    for key, found in verdicts.items():
        assert not {"proved", "refuted"} <= set(found.values()), (key, found, rights)
