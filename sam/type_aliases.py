"""Names for what the public calls accept."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    import xarray as xr
    from numpy.typing import NDArray

FilePath: TypeAlias = str | os.PathLike[str]
DecimalMark: TypeAlias = Literal[".", ","]
# A label, a description, a group, a range "first:last" or a pattern with "*"; or several of these.
Selection: TypeAlias = Hashable | Iterable[Hashable]
RoleChoice: TypeAlias = Literal["auto"] | Mapping[str, Selection] | None
Array: TypeAlias = "NDArray[np.floating] | NDArray[np.integer]"
# Labelled kinds are matched by label, and bare ones by position.
VectorLike: TypeAlias = (
    "pd.Series | xr.DataArray | Mapping[str, float] | Mapping[int, float] | Sequence[float] | Array"
)
TableLike: TypeAlias = "pd.DataFrame | xr.DataArray | Sequence[Sequence[float]] | Array"
# One number serves for all labels.
NumberOrVector: TypeAlias = "float | VectorLike"
# A value of a model's variable or assumption. A dict names some labels, or pairs of labels.
Figures: TypeAlias = "NumberOrVector | TableLike | Mapping[Any, float]"
FiguresByYear: TypeAlias = "Figures | Mapping[int, Figures]"
