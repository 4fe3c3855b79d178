"""Input-output tables and social accounting matrices.

>>> table = sam.read_sam("draft.xlsx")
>>> print(sam.check(table))
>>> sam.balance(table).table.flows
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sam.errors import ConvergenceError, InfeasibleError, LabelError, ReadError, SamError, SamWarning

if TYPE_CHECKING:
    from sam.accounts.matrix import SAM
    from sam.balancing.balance import balance
    from sam.balancing.check import check
    from sam.files.reading import read_sam, read_table

__version__ = "0.1.0"

__all__ = [
    "SAM",
    "ConvergenceError",
    "InfeasibleError",
    "LabelError",
    "ReadError",
    "SamError",
    "SamWarning",
    "balance",
    "check",
    "read_sam",
    "read_table",
]

# Loaded on first use, so that `sam --help` does not wait for pandas and scipy.
_HOMES = {
    "SAM": "sam.accounts.matrix",
    "balance": "sam.balancing.balance",
    "check": "sam.balancing.check",
    "read_sam": "sam.files.reading",
    "read_table": "sam.files.reading",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'sam' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
