"""What a cell's text means: a number under one decimal mark or the other, a zero, or neither."""

import math
import re


class CellKind:
    """Plain numbers, since NumPy is many times slower to compare with the members of an enumeration."""

    BLANK = 0
    NUMBER = 1
    ZERO_MARK = 2
    UNKNOWN_MARK = 3
    ERROR = 4
    TEXT = 5


# How we write an unknown cell: left empty, it would read back as zero.
UNKNOWN = "?"
# Stands for a formula whose result was never stored.
NO_RESULT = "#NO RESULT!"

_ZERO_MARKS = {"-", "--", "---", "...", "…", "eps"}
# Any other text in a table is unknown too. These are told apart only so that they aren't taken for labels.
_UNKNOWN_MARKS = re.compile(
    r"\?+|x+|\*+|\.\.?|:|c|\([a-z*]{1,2}\)|\[[a-z]\]|n[./]? ?[ad]\.?|nan|null|none|-?inf|true|false"
)
_ERROR = re.compile(r"#[^\W\d][\w/ ]*[!?]|#[¡¿][\w/]+[!?]|#N/?[AVDB]|#GETTING_DATA|Err:\d+|#{3,}")
_PLAIN = re.compile(r"-?(?:[0-9]+|(?:0|[0-9]{4,})\.[0-9]+|[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,}))")
_PLAIN_MARKS = str.maketrans("−‐‑‒–—﹣－\xa0\u202f\u2009\u2007’．，٫", "--------    '.,.")
_CURRENCY = re.compile(r"\s*[$£€¥₹]\s*")


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<mark>[{thousands} '])[0-9]{{3}}(?:(?P=mark)[0-9]{{3}})*"
    lakhs = rf"[1-9][0-9]?(?:[{thousands}][0-9]{{2}})+[{thousands}][0-9]{{3}}" if thousands == "," else "(?!)"
    return re.compile(
        rf"(?P<whole>{grouped}|{lakhs}|[0-9]+|(?=[{decimal}][0-9]))"
        rf"(?:[{decimal}](?P<part>[0-9]*))?(?P<power>[eE][-+]?[0-9]{{1,3}})?"
    )


_WITH_POINT, _WITH_COMMA = _number_pattern(".", ","), _number_pattern(",", ".")


def _value(pattern: re.Pattern[str], digits: str) -> float:
    found = pattern.fullmatch(digits)
    if not found:
        return math.nan
    whole = re.sub(r"[^0-9]", "", found["whole"])
    value = float(f"{whole or 0}.{found['part'] or 0}{found['power'] or ''}")
    return value if math.isfinite(value) else math.nan


def _split_sign(text: str) -> tuple[int, str]:
    if text.startswith("(") and text.endswith(")"):
        return -1, text[1:-1].strip()
    if text.startswith(("-", "+")):
        return (-1 if text[0] == "-" else 1), text[1:].strip()
    if text.endswith("-"):
        return -1, text[:-1].strip()
    return 1, text


def interpret(text: str) -> tuple[int, float, float]:
    """The text's kind, and its value if the decimal mark is a point and if it is a comma (NaN for none)."""
    if len(text) < 300 and _PLAIN.fullmatch(text):
        value = float(text)
        return CellKind.NUMBER, value, math.nan if "." in text else value
    text = text.strip().strip("\ufeff\u200b")
    if not text:
        return CellKind.BLANK, 0.0, 0.0
    if _ERROR.fullmatch(text):
        return CellKind.ERROR, math.nan, math.nan
    if text[0].isalpha() and text[:3].casefold() != "eps":
        return _wordy(text)
    # Digits of any script count, but not superscripts, which mark footnotes.
    digits = re.sub(r"(?![0-9])\d", lambda digit: str(int(digit[0])), text)
    bare = _CURRENCY.sub("", digits.translate(_PLAIN_MARKS).removeprefix("'"), count=1)
    if bare.casefold() in _ZERO_MARKS:
        return CellKind.ZERO_MARK, 0.0, 0.0
    sign, digits = _split_sign(bare)
    point, comma = sign * _value(_WITH_POINT, digits), sign * _value(_WITH_COMMA, digits)
    if not (math.isnan(point) and math.isnan(comma)):
        return CellKind.NUMBER, point, comma
    return _wordy(text)


def _wordy(text: str) -> tuple[int, float, float]:
    kind = CellKind.UNKNOWN_MARK if _UNKNOWN_MARKS.fullmatch(text.casefold()) else CellKind.TEXT
    return kind, math.nan, math.nan
