"""Fields of a frozen result that are worked out when one of them is first read."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from sam.errors import SamWarning

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Pending:
    """Stands in for several fields. `work` returns them all by name, and any warnings to add."""

    work: Callable[[], tuple[dict[str, Any], tuple[str, ...]]]


class Deferred(Generic[T]):
    """A field that is None by default, and may be given as `Pending`."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, result: object, value: T | Pending | None) -> None:
        vars(result)[self._name] = value

    def __get__(self, result: object, owner: type | None = None) -> T | None:
        if result is None:
            return None
        fields = vars(result)
        if isinstance(pending := fields[self._name], Pending):
            found, warned = pending.work()
            fields.update(found, warnings=(*fields["warnings"], *warned))
            for message in warned:
                warnings.warn(message, SamWarning, stacklevel=2)
        return cast("T | None", fields[self._name])
