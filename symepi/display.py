"""How a notebook shows an object. Jupyter asks the object itself, so this is the one call up the layers."""

from importlib import import_module
from typing import Any


def shown(value: object, form: str) -> Any:
    return getattr(import_module("symepi.report.notebook"), form)(value)


class Mathematics:
    def _repr_latex_(self) -> Any:
        return shown(self, "latex")
