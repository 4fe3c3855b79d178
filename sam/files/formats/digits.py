"""Many numbers as text, each with the fewest digits that read back unchanged."""

import numpy as np
import orjson

from sam.numerics.arrays import Floats

NOT_FINITE = "null"
_CELLS_AT_ONCE = 20_000


def joined_digits(values: Floats) -> str:
    """A vector, with commas between its numbers. orjson is about twenty times as quick at this as `repr`."""
    vector = np.ascontiguousarray(values, dtype=float)
    return orjson.dumps(vector, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].decode()


def digits(values: Floats) -> list[str]:
    return joined_digits(values).split(",") if len(values) else []


def row_blocks(rows: int, columns: int) -> list[slice]:
    """A table in pieces whose text takes little memory."""
    step = max(1, _CELLS_AT_ONCE // max(1, columns))
    return [slice(start, min(start + step, rows)) for start in range(0, rows, step)]
