"""Number formats, as far as they change what a number means.

Someone who types 5% gets 0.05 and a format. Where either an amount or a percentage may be entered, only the
format tells which was meant.
"""

import re
from collections.abc import Iterable, Mapping

_BUILT_IN = (9, 10)
_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')


def percent_styles(formats: Iterable[int], codes: Mapping[int, str]) -> set[int]:
    """The styles that show percentages, given each style's format number and the workbook's own formats."""
    return {
        style
        for style, number in enumerate(formats)
        if ("%" in _LITERAL.sub("", codes[number]) if number in codes else number in _BUILT_IN)
    }
