"""Small SBML files, written through libSBML's own interface, and libroadrunner as their judge."""

import numpy as np
import pytest

from tests.oracle import evaluate, values_of

libsbml = pytest.importorskip("libsbml")


def write_sbml(path, level=(3, 2), *, species, reactions=(), parameters=None, sizes=None, extra=lambda model: None):
    """A species is (id, compartment, {setter: value}), a reaction (reactants, products, law, local parameters)."""
    document = libsbml.SBMLDocument(*level)
    model = document.createModel()
    for name, size in (sizes or {"c": 1}).items():
        _set(model.createCompartment(), Id=name, Size=size, Constant=False)
    for name, home, settings in species:
        defaults = {"HasOnlySubstanceUnits": False, "BoundaryCondition": False, "Constant": False}
        _set(model.createSpecies(), Id=name, Compartment=home, **defaults | settings)
    for name, value in (parameters or {}).items():
        _set(model.createParameter(), Id=name, Value=value, Constant=False)
    for n, (reactants, products, law, local) in enumerate(reactions):
        reaction = _set(model.createReaction(), Id=f"r{n}", Reversible=False, Fast=False)
        for create, side in ((reaction.createReactant, reactants), (reaction.createProduct, products)):
            for name, count in side.items():
                _set(create(), Species=name, Stoichiometry=count, Constant=False)
        kinetics = _set(reaction.createKineticLaw(), Math=law)
        for name, value in local.items():
            _set(kinetics.createLocalParameter() if level[0] == 3 else kinetics.createParameter(), Id=name, Value=value)
    extra(model)
    libsbml.writeSBMLToFile(document, str(path))
    return path


def add(model, kind, **settings):
    return _set(getattr(model, f"create{kind}")(), **settings)


def _set(element, **settings):
    for key, value in settings.items():
        getattr(element, f"set{key}")(libsbml.parseL3Formula(value) if key == "Math" else value)
    return element


def rates(model, state):
    point = values_of(model) | state | {"t": 0}
    return {x.name: evaluate(str(right), point) for x, right in model.equations.items()}


def assert_like_roadrunner(path, model):
    """The initial state, and the rates at random states near it. Its rates of species are those of amounts."""
    simulator = pytest.importorskip("roadrunner").RoadRunner(str(path))
    document = libsbml.readSBMLFromFile(str(path))
    source, keys, volumes = document.getModel(), {}, {}
    for x in map(str, model.classes):
        species = source.getSpecies(x)
        is_level = species is not None and not species.getHasOnlySubstanceUnits()
        keys[x], volumes[x] = (f"[{x}]", simulator[species.getCompartment()]) if is_level else (x, 1)
    start = {x.name: evaluate(str(value), values_of(model)) for x, value in model.initial.items()}
    assert start == pytest.approx({x: simulator[key] for x, key in keys.items()}, rel=1e-12)
    generator = np.random.default_rng(0)
    for _ in range(3):
        state = {x: (start[x] or np.mean([*start.values()]) / 1e3) * generator.uniform(0.5, 2) for x in keys}
        for x, key in keys.items():
            simulator[key] = state[x]
        expected = {x: simulator[f"{x}'"] / volumes[x] for x in keys}
        scale = max(map(abs, expected.values()))
        assert rates(model, state) == pytest.approx(expected, rel=1e-9, abs=1e-13 * scale)
