"""The name of a class has one meaning in the package, so a signature can be read without its imports."""

import ast
from collections import defaultdict

from tests.oracle import ROOT


def test_no_public_class_name_is_defined_twice():
    homes = defaultdict(list)
    for module in (ROOT / "symepi").rglob("*.py"):
        for statement in ast.parse(module.read_text("utf-8")).body:
            if isinstance(statement, ast.ClassDef) and not statement.name.startswith("_"):
                homes[statement.name].append(module.relative_to(ROOT).as_posix())
    assert homes["Model"] == ["symepi/model/model.py"]
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}
