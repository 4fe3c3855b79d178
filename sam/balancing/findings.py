"""One thing that `check` found."""

from collections.abc import Hashable
from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """`kind` is a fixed word for programs and `message` a sentence for people.

    `cells` holds (row, column) labels. `addresses` holds those cells' places in the file, in the same order;
    an entry is None where there is no such place.
    """

    kind: str
    message: str
    accounts: tuple[Hashable, ...] = ()
    cells: tuple[tuple[Hashable, Hashable], ...] = ()
    addresses: tuple[str | None, ...] = ()

    def __str__(self) -> str:
        return self.message
