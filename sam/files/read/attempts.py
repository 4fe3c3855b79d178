"""Try a way of reading a file, and keep what it has to say until it is chosen."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from sam.errors import ReadError, SamError, SamWarning

T = TypeVar("T", covariant=True)


@dataclass(frozen=True)
class Attempt(Generic[T]):
    """A reading, with the warnings that are given only if it is taken."""

    table: T | None
    error: SamError | None
    warned: list[warnings.WarningMessage]

    def take(self) -> T:
        for warning in self.warned:
            warnings.warn(warning.message, stacklevel=4)
        if self.table is None:
            raise self.error or ReadError("No table was found.")
        return self.table


def attempt(read: Callable[[], T]) -> Attempt[T]:
    with warnings.catch_warnings(record=True, action="always", category=SamWarning) as caught:
        try:
            return Attempt(read(), None, caught)
        except SamError as error:
            return Attempt(None, error, caught)
