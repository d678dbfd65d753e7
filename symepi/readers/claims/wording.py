"""A claim as the text of its keys, as a spec would hold it."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Wording:
    """docs/claims.md describes the keys."""

    says: str
    shorthand: Mapping[str, str] = field(default_factory=dict)
    scenario: str | None = None
    set: Mapping[str, str] = field(default_factory=dict)
    given: Mapping[str, str] = field(default_factory=dict)
    at: str | None = None
    new_infections: Mapping[str, str] = field(default_factory=dict)

    def entries(self) -> dict[str, str | Mapping[str, str]]:
        """The keys that are in use."""
        return {key: value for key, value in vars(self).items() if value}
