"""A tuple that finds its members at once. Searching a plain one makes work on thousands of classes quadratic."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


class OrderedSet(tuple[T, ...]):
    """The members are distinct."""

    @cached_property
    def position(self) -> dict[T, int]:
        """The index of each member."""
        return {member: n for n, member in enumerate(self)}

    @cached_property
    def members(self) -> frozenset[T]:
        """The members as a set, for tests of membership in constant time."""
        return frozenset(self)

    def __contains__(self, member: object) -> bool:
        return member in self.members

    def among(self, others: Iterable[T]) -> list[T]:
        """Those of the others that are members, in the order of the members."""
        return sorted(filter(self.members.__contains__, others), key=self.position.__getitem__)


def ordered(members: Iterable[T]) -> OrderedSet[T]:
    """The members in their order. An ordered set is kept, with the index that it has built."""
    return members if isinstance(members, OrderedSet) else OrderedSet(members)
