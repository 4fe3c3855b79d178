"""Names for what the public calls accept."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    import xarray as xr
    from numpy.typing import NDArray

FilePath: TypeAlias = str | os.PathLike[str]
DecimalMark: TypeAlias = Literal[".", ","]
# The value to choose in each column or dimension of a file that holds several tables.
Where: TypeAlias = Mapping[str, str | int]
Marks: TypeAlias = str | Iterable[str]
# A label, a description, a group, a range "first:last" or a pattern with "*"; or several of these.
Selection: TypeAlias = Hashable | Iterable[Hashable]
RoleChoice: TypeAlias = Literal["auto"] | Mapping[str, Selection] | None
Array: TypeAlias = "NDArray[np.floating] | NDArray[np.integer]"
# Labelled kinds are matched by label, and bare ones by position.
VectorLike: TypeAlias = "pd.Series | xr.DataArray | Mapping[Any, float] | Sequence[float] | Array"
TableLike: TypeAlias = "pd.DataFrame | xr.DataArray | Sequence[Sequence[float]] | Array"
# One number serves for all labels.
NumberOrVector: TypeAlias = "float | VectorLike"
# A value of a model's variable or assumption. A dict names some labels, or pairs of labels.
Figures: TypeAlias = "NumberOrVector | TableLike | Mapping[Any, float]"
FiguresByYear: TypeAlias = "Figures | Mapping[int, Figures]"
Texts: TypeAlias = "pd.Series | Mapping[Any, str] | Sequence[str | None]"
# Values by (row, column), each of which may be a block; or a table with NaN where nothing is stated.
CellValues: TypeAlias = "Mapping[tuple[Any, Any], float | None] | pd.Series | TableLike"
# Each account's group; or each group's accounts.
Concordance: TypeAlias = "Mapping[Any, Selection] | pd.Series | pd.DataFrame | Sequence[Hashable]"
Unlabelled: TypeAlias = "Sequence[float] | Sequence[Sequence[float]] | Array"
# One vector, or a table with a column for each case.
Cases: TypeAlias = "VectorLike | TableLike"
CaseResults: TypeAlias = "pd.Series | pd.DataFrame | xr.DataArray | NDArray[np.float64]"


class LargeTable(Protocol):
    """A sparse matrix or a dask array."""

    @property
    def shape(self) -> tuple[Any, ...]: ...


# Results are of the kind that went in, and a dict gives a Series. Only type checkers need the defaults,
# which `typing` lacks before Python 3.13.
if TYPE_CHECKING:
    from typing_extensions import TypeVar

    TableT = TypeVar("TableT", default=Any)
    VectorT = TypeVar("VectorT", default=Any)
    Labelled = TypeVar("Labelled", pd.Series, pd.DataFrame, xr.DataArray, default=pd.Series)
else:
    from typing import TypeVar

    TableT, VectorT, Labelled = TypeVar("TableT"), TypeVar("VectorT"), TypeVar("Labelled")
