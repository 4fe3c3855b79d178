"""Read a series of tables, a year at a time."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import sam
from sam.cli.running import progress
from sam.cli.table_options import Tables
from sam.wording import listing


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


def chosen(
    places: dict[int, tuple[Path, str | None]], history: str | None
) -> dict[int, tuple[Path, str | None]]:
    """A run of years may have gaps, but a year that is named by itself must be there."""
    if history is None:
        return places
    wanted = parse_years([history], "--history")
    named = parse_years([x for x in history.split(",") if x.strip().isdecimal()], "--history")
    missing = [str(year) for year in named if year not in places]
    if missing := missing or [history] * places.keys().isdisjoint(wanted):
        raise sam.SamError(
            f"--history: there is no table for {listing(missing)}. The years are {listing(places, 30)}."
        )
    return {year: place for year, place in places.items() if year in wanted}


def read_series(
    places: dict[int, tuple[Path, str | None]], tables: Tables | None, options: dict[str, Any]
) -> dict[int, Any]:
    """Input-output tables; or without `tables`, coefficients. Warnings that recur are given once."""
    from sam.files.read.series import in_year

    found: dict[int, Any] = {}
    doubts: dict[str, tuple[str, list[int]]] = {}
    for year in progress(list(places), "Reading tables"):
        file, sheet = places[year]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", sam.SamWarning)
            try:
                if tables is None:
                    found[year] = sam.read_table(file, **options | {"sheet": sheet})
                else:
                    own = replace(tables, make=in_year(tables.make, year))
                    found[year] = own.prepare(own.read(file, options | {"sheet": sheet}))[0]
            except sam.SamError as error:
                raise type(error)(f"For {year}: {error}") from None
        for text in (str(warning.message) for warning in caught):
            doubts.setdefault(text.partition(":")[0], (text, []))[1].append(year)
    for text, (first, *others) in doubts.values():
        more = f" The same goes for {listing(dict.fromkeys(others), 30)}." * bool(others)
        warnings.warn(f"For {first}: {text}{more}", sam.SamWarning, stacklevel=2)
    return found
