"""Shocks and price rises, as typed on the command line or listed on a sheet."""

import math
from collections.abc import Hashable
from pathlib import Path
from typing import TYPE_CHECKING

import sam
from sam.cli.inputs import Input
from sam.wording import quoted

if TYPE_CHECKING:
    from sam.accounts.selection import Picker, Written


def is_source(text: str) -> bool:
    return "=" not in text or Path(text.partition("!")[0]).is_file()


def _number(text: str, entry: str, example: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise sam.SamError(f"{entry}: write it as in {example}, with a decimal point and no thousands marks.")
    return value


def scenarios(texts: list[str], names: "Picker", source: Input) -> dict[str, dict[Hashable, float]]:
    """The amounts typed make one scenario, and each column of each sheet another."""
    from sam.accounts.alignment import unused
    from sam.accounts.selection import Written
    from sam.files.lists.figure_lists import read_columns

    typed: dict[Hashable, float] = {}
    found = {}
    for text in (text for text in texts if not is_source(text)):
        name, _, amount = text.rpartition("=")
        places = names.pick(Written(name.strip(), f"--shock {text}"), "")
        if len(places) != 1 or names.labels[places[0]] in typed:
            fault = "is given twice" if len(places) == 1 else f"names {len(places)} labels"
            raise sam.SamError(f"--shock {text}: {name!r} {fault}. Give one amount for each label.")
        typed[names.labels[places[0]]] = _number(
            amount, f"--shock {text}", f"--shock {quoted(f'{name}=250')} (an amount of money)"
        )
        found["shock"] = typed
    for text in filter(is_source, texts):
        if names.find(text) is not None and source.locate(text)[0] == source.file:
            raise sam.SamError(f"--shock {text}: give the amount too, as in --shock {quoted(f'{text}=100')}.")
        frame = read_columns(*source.locate(text), names, "label", source.mark, source.encoding)
        for heading, column in frame.items():
            found[unused(str(heading) or "shock", found)] = column.dropna().to_dict()
    return found


def rises(texts: list[str] | None, flag: str) -> dict["Written", float]:
    """The sign of a percentage is required, since 10 and 0.1 would both be meant as 10%."""
    from sam.accounts.selection import Written

    found = {}
    for text in texts or ():
        name, _, rise = text.rpartition("=")
        share = rise.strip()[:-1] if name and (rise.strip().endswith("%")) else "0" * (rise.strip() == "0")
        found[Written(name.strip(), f"{flag} {text}")] = (
            _number(share, f"{flag} {text}", f"{flag} {quoted(f'{name or text}=10%')}") / 100
        )
    return found
