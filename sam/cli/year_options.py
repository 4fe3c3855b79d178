"""Read a series of tables, a year at a time."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import sam
from sam.cli.delivery import progress
from sam.cli.table_options import TablesInput

if TYPE_CHECKING:
    from sam.files.read.series import Place


def parse_years(texts: Iterable[str], flag: str) -> list[int]:
    """Years such as `2030`, `2025,2030`, `2021:2030` or `2020:2040:5`."""
    years: list[int] = []
    for part in (part.strip() for text in texts for part in text.split(",")):
        ends = part.replace("-", ":").split(":")
        sound = len(ends) <= 3 and all(
            x.isdecimal() and (len(x) == 4 or k == 2) and int(x) for k, x in enumerate(ends)
        )
        if not sound or int(ends[0]) > int(ends[:2][-1]):
            raise sam.SamError(
                f"{flag} {part}: give a year, or a run such as 2021:2030, or 2020:2040:5 for every fifth."
            )
        years += range(int(ends[0]), int(ends[:2][-1]) + 1, int(ends[2]) if len(ends) == 3 else 1)
    return sorted(set(years))


def chosen(places: dict[int, "Place"], history: str | None) -> dict[int, "Place"]:
    """A run of years may have gaps, but a year that is named by itself must be there."""
    from sam.files.read.series import choose_years

    if history is None:
        return places
    named = parse_years([x for x in history.split(",") if x.strip().isdecimal()], "--history")
    return choose_years(places, parse_years([history], "--history"), named, "--history")


def read_series(
    places: dict[int, "Place"], inputs: Mapping[int, TablesInput], coefficients: bool
) -> dict[int, Any]:
    """Input-output tables, or `coefficients` alone."""
    from sam.files.read.series import read_by_year

    def read(year: int, _: "Place") -> Any:
        own = inputs[year]
        return sam.read_table(own.file, **own.options) if coefficients else own.balanced(own.read_tables())[0]

    return read_by_year(progress(list(places.items()), "Reading tables"), read)
