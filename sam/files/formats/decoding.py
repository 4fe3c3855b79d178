"""A text file's bytes as text."""

import codecs
import re

from sam.errors import ReadError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = [
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp866",
    "koi8_r",
    "cp874",
    "cp932",
    "cp949",
    "gb18030",
    "cp950",
]


def decode(data: bytes, file: str, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text, and a warning if its code page had to be guessed."""
    known = (
        next((name for mark, name in _MARKS if data.startswith(mark)), None)
        or encoding
        or _unmarked_utf16(data)
    )
    warnings: tuple[str, ...] = ()
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise ReadError(
            f"{encoding!r} is not an encoding. Give a name such as utf-8, cp1252 or cp1251."
        ) from None
    except UnicodeError as error:
        if known:
            raise ReadError(
                f"{file} is not valid {known} text ({error}). Save it as UTF-8, or name its encoding with "
                "--encoding."
            ) from None
        guess = _code_page(data)
        text = data.decode(guess, errors="replace")
        start = re.search(r"[^\x00-\x7f]", text)
        at = start.start() if start else 0
        sample = re.search(r'[^\n\r\t,;"]*[^\x00-\x7f][^\n\r\t,;"]*', text[max(0, at - 20) : at + 20])
        warnings = (
            f"{file} is not UTF-8 and does not name its encoding. It was read as {guess}, which gives "
            f"{sample[0].strip() if sample else ''!r}. If that is garbled, name the right one with "
            "--encoding.",
        )
    text = text.rstrip("\x00\x1a")
    if "\x00" in text or len(re.findall(r"[\x01-\x08\x0e-\x1f]", text[:4096])) > 40:
        raise ReadError(
            f"{file} is damaged, or is neither a workbook nor a text file. Save the table as xlsx or CSV."
        )
    return text.lstrip("\ufeff"), warnings


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators make every other byte of UTF-16 a zero."""
    even, odd = data[:4096:2], data[1:4096:2]
    if odd.count(0) > max(0.3 * len(odd), 5 * even.count(0)):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > max(0.3 * len(even), 5 * odd.count(0)) else None


def _code_page(data: bytes) -> str:
    """Detectors do badly on a few accents among many digits, so they are asked only about other scripts."""
    words = re.findall(rb"[A-Za-z\x80-\xff]+", data[:1_000_000])
    sample = b" ".join(word for word in dict.fromkeys(words) if len(word) > 1 and not word.isascii())
    if sum(byte > 127 for byte in sample) > 0.6 * len(sample):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    return "cp1252"
