"""Which row is output, where a symmetric table goes on to total supply."""

import re
from dataclasses import replace
from itertools import takewhile

from sam.files.detect.input_output.edges import Edge, Ending
from sam.files.detect.input_output.line_words import OF_SUPPLY, names_production, names_supply

_COMPETING = re.compile(r"simil|equivalent|(?<!non)(?<!non-)compet|gleichartig", re.IGNORECASE)


def output_row(rows: Edge, last: Ending, warnings: list[str]) -> tuple[Ending, list[int]]:
    """Where the table ends in total supply, the earlier total that is output, and the rows between."""
    ends = (end for end in rows.endings(last.protected) if end.parts and set(end.parts) < set(last.parts))
    earlier = [(end, end.total) for end in ends if end.total is not None]
    words = "" if last.total is None else rows.glossed(last.total)
    if not earlier and not names_production(words) and (supply := _last_imports(rows, last, words)):
        return replace(last, parts=[at for at in last.parts if at not in supply], total=None), supply
    if not earlier or names_production(words):
        return last, []
    named = [(end, total) for end, total in earlier if names_production(rows.glossed(total))]
    end, total = (named or earlier)[-1]
    between = [at for at in last.parts if at not in end.parts]
    roles = {rows.role(at) for at in between}
    if last.total is None:
        # With no total after them, only what the rows are called tells supply from workings.
        return (end, between) if named and roles <= {*OF_SUPPLY, "world"} else (last, [])
    if named or (names_supply(words) and _adds_value(rows, end)):
        return end, between
    if roles == {"imports"}:
        warnings.append(
            f"Output was taken to be {rows.describe(last.total)}, with imports as an input. If it is "
            f"{rows.describe(total)}, and the imports add to supply, label that row Output."
        )
    return last, []


def _last_imports(rows: Edge, last: Ending, total: str) -> list[int]:
    """Imports after value added, where their name or the total's says that they add to supply."""
    ending = list(takewhile(lambda at: rows.role(at) in OF_SUPPLY, last.parts[::-1]))[::-1]
    imports = [at for at in ending if rows.role(at) == "imports"]
    if not imports or len(ending) == len(last.parts):
        return []
    said = names_supply(total) or any(_COMPETING.search(rows.words(at)) for at in imports)
    return [at for at in ending if at >= imports[0]] * said


def _adds_value(rows: Edge, end: Ending) -> bool:
    """Whether a total may be output. One that adds only imports and taxes to the flows is not."""
    return any(rows.role(at) not in OF_SUPPLY for at in end.parts)
