"""A column beside the labels that gives each row its own unit."""

import re

from sam.files.detect.input_output.edges import Edge
from sam.labels import loose_key

_HEADING = re.compile(
    r"(?:units?|unit[ée]s?|unidad(?:es?)?|einheit(?:en)?|unità|eenheid)(?:ofmeasure(?:ment)?|_measure)?:?"
)


def row_units(rows: Edge) -> dict[str, str]:
    """Each sector's unit, if they differ. A unit may be written once, for the rows down to the next."""
    grid = rows.grid
    for column in sorted(set(range(len(grid.columns))) - {rows.label_column.level, *rows.cross}):
        if any(_HEADING.fullmatch(grid.key(at, column)) for at in range(min(rows.core))):
            units, unit = {}, ""
            for at, name in sorted(zip(rows.core, rows.names, strict=True)):
                units[name] = unit = grid.label(at, column) or unit
            if all(units.values()) and len(set(map(loose_key, units.values()))) > 1:
                return units
    return {}
