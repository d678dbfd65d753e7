"""The specs that come with the package. Nothing here imports SymPy, so that listing them is instant."""

import tomllib
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent

STARTER = Path(__file__).with_name("starter.toml")


def shipped_specs() -> dict[str, Path]:
    """The models that `symepi list` shows."""
    return _specs("*.toml")


def shipped_studies() -> dict[str, Path]:
    """The examples of single commands, such as `control`. They too are found by their names."""
    return _specs("studies/*.toml")


def _specs(pattern: str) -> dict[str, Path]:
    """The wheel holds `specs` inside the package; a checkout holds it beside."""
    folder = _PACKAGE / "specs" if (_PACKAGE / "specs").is_dir() else _PACKAGE.parent / "specs"
    return {path.stem: path for path in sorted(folder.glob(pattern))}


def shipped_titles() -> dict[str, str]:
    return {name: tomllib.loads(path.read_text("utf-8"))["name"] for name, path in shipped_specs().items()}
