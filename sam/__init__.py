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
    from sam.accounts.reshaping import aggregate, split
    from sam.balancing.balance import balance
    from sam.balancing.check import check
    from sam.balancing.knowledge import Constraint
    from sam.balancing.macro import macro_constraints
    from sam.balancing.publishing import round_table
    from sam.balancing.ras import ras
    from sam.files.knowledge.reading import read_knowledge
    from sam.files.lists import read_concordance
    from sam.files.reading import read_sam, read_table

__version__ = "0.1.0"

__all__ = [
    "SAM",
    "Constraint",
    "ConvergenceError",
    "InfeasibleError",
    "LabelError",
    "ReadError",
    "SamError",
    "SamWarning",
    "aggregate",
    "balance",
    "check",
    "macro_constraints",
    "ras",
    "read_concordance",
    "read_knowledge",
    "read_sam",
    "read_table",
    "round_table",
    "split",
]

# Loaded on first use, so that `sam --help` does not wait for pandas and scipy.
_HOMES = {
    "Constraint": "sam.balancing.knowledge",
    "SAM": "sam.accounts.matrix",
    "aggregate": "sam.accounts.reshaping",
    "balance": "sam.balancing.balance",
    "check": "sam.balancing.check",
    "macro_constraints": "sam.balancing.macro",
    "ras": "sam.balancing.ras",
    "read_concordance": "sam.files.lists",
    "read_knowledge": "sam.files.knowledge.reading",
    "read_sam": "sam.files.reading",
    "read_table": "sam.files.reading",
    "round_table": "sam.balancing.publishing",
    "split": "sam.accounts.reshaping",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'sam' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
