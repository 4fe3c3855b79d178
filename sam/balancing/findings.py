"""One thing that `check` found."""

from collections.abc import Hashable
from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """One thing that `sam.check` found.

    Attributes
    ----------
    kind : str
        A fixed word, for programs.
    message : str
        A sentence, for people.
    accounts : tuple
        The labels of the accounts concerned.
    cells : tuple
        The (row, column) labels of the cells concerned.
    addresses : tuple
        Those cells' places in the file, in the same order; None where there is no such place.
    """

    kind: str
    message: str
    accounts: tuple[Hashable, ...] = ()
    cells: tuple[tuple[Hashable, Hashable], ...] = ()
    addresses: tuple[str | None, ...] = ()

    def __str__(self) -> str:
        return self.message
