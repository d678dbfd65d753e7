"""Pickles that outlive the layout of the package. This module must keep its name, and so must `restore`.

A pickle names the module of every class in it. So a model and its results are written as calls of `restore` on plain
data, and `_HOMES` alone knows where their classes live.

Pickles of version 0.1.0 hold every step of a derivation, under the names of modules that are gone. Those names are
answered with inert stand-ins, so that the pickle can be read to its end. A model then keeps only its fields, and
results keep only their model and are derived again.
"""

import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields
from functools import cache, cached_property, partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_HOMES = {
    "ControlProblem": "model.control",
    "DataFile": "model.fitting",
    "FitProblem": "model.fitting",
    "Flow": "model.model",
    "Indeterminate": "algebra.printing.notation",
    "Lag": "model.lag",
    "Misreading": "model.model",
    "Model": "model.model",
    "Observation": "model.fitting",
    "Parameter": "model.model",
    "Results": "analysis.results",
    "Scenario": "model.model",
    "Study": "model.model",
}
"""The classes that a pickle gets back as themselves, wherever they lived when it was written."""

_RETIRED_MODULES = {
    "symepi.algebra": """
        certificate checker descent floats identities isolation linear notation polynomial_systems prover
        quasi_polynomial ring spectrum triangular
    """,
    "symepi.analysis": """
        backward balance bounded_region branches centre_manifold characteristic continuation critical delay_equation
        delay_switches descartes endemic_points endemic_results endemic_stability flow_graph fold_formula
        force_of_infection hopf infected linearisation lyapunov next_generation non_negativity point_stability regimes
        reproduction_number routes sensitivity statement system threshold totals transmission trials uniqueness
    """,
    "symepi.analysis.lyapunov": """
        candidate function lasalle reduction search setting
    """,
}
"""By package, the modules that are gone and that an old pickle may name."""

_RETIRED_FUNCTIONS = ("ring_of", "_restore", "_filled")

_PARTS = {"ReproductionNumber": "r0", "Endemic": "endemic", "Bifurcation": "bifurcation", "Sensitivity": "sensitivity"}
"""The retired classes that know their model, and the attribute of `Results` that each one was."""


def restore(name: str, arguments: tuple[object, ...], keywords: Mapping[str, object]) -> Any:
    """The one function of symepi that a pickle of a model or of its results names."""
    return _class_named(name)(*arguments, **keywords)


def as_call(name: str, /, *arguments: object, **keywords: object) -> tuple[Any, ...]:
    """What `__reduce__` returns for an object that is to be rebuilt as `name(*arguments, **keywords)`."""
    return restore, (name, arguments, keywords)


def _class_named(name: str) -> Any:
    return getattr(import_module(f"symepi.{_HOMES[name]}"), name)


class Record:
    """The base of a dataclass in `_HOMES`. It is pickled as its fields, without what it has cached."""

    def __reduce__(self: Any) -> tuple[Any, ...]:
        return as_call(type(self).__name__, **{field.name: getattr(self, field.name) for field in fields(self)})

    def __setstate__(self: Any, state: Mapping[str, object]) -> None:
        """Reads an old pickle. A field that it lacks takes its default."""
        self.__init__(**{field.name: state[field.name] for field in fields(self) if field.name in state})


class _StandIn:
    """An object of a retired class: the attributes that the pickle gives it, and no behaviour."""

    def __new__(cls, *_: object) -> "_StandIn":
        return super().__new__(cls)

    def __init__(self, *_: object, **__: object) -> None:
        """Unpickling does not call this, so the caller is code with an outdated import."""
        raise ImportError(f"{type(self).__module__}.{type(self).__name__} is gone; its name only serves old pickles")

    def __repr__(self) -> str:
        shown = [f"{name}={value!r}" for name, value in vars(self).items() if isinstance(value, str | int | float)]
        return f"{type(self).__name__}({', '.join(shown)})"


class _Part:
    """An old `results.r0`, or the like. It keeps its model, and answers with that part of the results for it."""

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        if "model" in state:
            self.model = state["model"]
        elif "_derivation" in state:
            self.model = state["_derivation"].model
        else:
            self.model = state["_origin"][0].model

    @cached_property
    def _derived(self) -> Any:
        return getattr(_class_named("Results")(self.model), _PARTS[type(self).__name__])

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "model":
            raise AttributeError(name)
        return getattr(self._derived, name)

    def __repr__(self) -> str:
        return repr(self._derived)


class _MappingPart(_Part, Mapping[str, Any]):
    def __getitem__(self, key: str) -> Any:
        return self._derived[key]

    def __iter__(self) -> Iterator[str]:
        yield from self._derived

    def __len__(self) -> int:
        return len(self._derived)


def _nothing(*_: object) -> object:
    """What a retired function returns. Such objects can be keys, so each is distinct."""
    return object()


@cache
def _answer(module: str, name: str) -> Any:
    """What an old pickle gets for a name of a retired module."""
    if name in _HOMES:
        return _class_named(name)
    if name in _RETIRED_FUNCTIONS:
        return _nothing
    if not name.lstrip("_")[:1].isupper():
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    base: type = _StandIn
    if name in _PARTS:
        base = _MappingPart if name == "Sensitivity" else _Part
    return type(name, (base,), {"__module__": module})


def retired_names(module: str, *names: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that is still there, but has lost these names."""

    def look_up(name: str) -> Any:
        if name not in names:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return _answer(module, name)

    return look_up


class _RetiredModules:
    """Finds and loads the modules of `_RETIRED_MODULES`. It is asked last, so it hides no module that exists."""

    def find_spec(self: Any, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, module = name.rpartition(".")
        if module not in _RETIRED_MODULES.get(package, "").split():
            return None
        return ModuleSpec(name, self, is_package=name in _RETIRED_MODULES)

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's ordinary module will do."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_answer, module.__name__)


def answer_for_retired_modules() -> None:
    sys.meta_path.append(_RetiredModules())
