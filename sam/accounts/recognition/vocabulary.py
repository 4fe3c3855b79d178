"""What a label or a description usually means, by the lists in `vocabulary.toml`."""

import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

_SPELLINGS = str.maketrans({"ı": "i", "ł": "l", "ø": "o", "đ": "d"})
# Thai, Japanese, Chinese and Korean run their words together.
_UNSPACED = re.compile("[\u0e00-\u0e7f\u3040-\u9fff\uac00-\ud7a3]")
_ASIDE = re.compile(
    r"(?<=[\s(])(?:excep?to?|(?:ex|in)(?:cl|cluding|kl)|ekskl|hors)\b[^)]*"
    r"|[(（][^()（）]*(?:除く|제외|不含)[^()（）]*",
    re.IGNORECASE,
)
# The pieces that a text must all hold, in the form that `_searched` gives it.
_Phrase = frozenset[str]


@dataclass(frozen=True)
class _Entry:
    meaning: str
    codes: re.Pattern[str]
    phrases: list[_Phrase]
    unless: list[_Phrase]


def words_of(text: str) -> list[str]:
    """In lower case and without accents. Digits are words of their own."""
    plain = unicodedata.normalize("NFKD", text.casefold().translate(_SPELLINGS))
    return re.findall(r"[^\W\d_]+|\d+", "".join(x for x in plain if not unicodedata.combining(x)))


def _searched(words: list[str]) -> str:
    """A mark for the start, then the words between spaces; then, in other scripts, the words run together."""
    return f"^ {' '.join(words)} |" + "".join(x for x in "".join(words) if x > "\u0dff")


def _piece(word: str) -> str:
    stem = "".join(words_of(word))
    return stem if _UNSPACED.search(word) else " " * (word[0] != "*") + stem + " " * (word[-1] != "*")


def _phrases(text: str) -> list[_Phrase]:
    return [frozenset(map(_piece, phrase.split())) for phrase in text.split(",") if phrase]


@cache
def _entries() -> tuple[_Entry, ...]:
    text = files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8")
    entries = []
    for entry in tomllib.loads(text)["meaning"]:
        codes = "|".join(x.replace("*", ".{0,8}") for x in entry.get("codes", "").split()) or "(?!)"
        heads = [frozenset({"^ " + _piece(x).lstrip()}) for x in entry.get("heads", "").split()]
        words, unless = (_phrases(entry.get(key, "")) for key in ("words", "unless"))
        entries.append(_Entry(entry["is"], re.compile(codes), heads + words, unless))
    return tuple(entries)


@cache
def _pieces() -> frozenset[str]:
    return frozenset(piece for x in _entries() for phrase in x.phrases + x.unless for piece in phrase)


@lru_cache(maxsize=2**14)
def _fits(text: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    # A line's number is no part of its code.
    words = words_of(_ASIDE.sub("", re.sub(r"^\d+[.)]?\s+(?=\D)", "", text)))
    code, searched = "".join(words), _searched(words)
    held = {piece for piece in _pieces() if piece in searched}.issuperset
    return (
        tuple(x.meaning for x in _entries() if x.codes.fullmatch(code)),
        tuple(x.meaning for x in _entries() if any(map(held, x.phrases)) and not any(map(held, x.unless))),
    )


def meanings(texts: Iterable[str], among: Collection[str]) -> list[str]:
    """The meaning of each text that has one of these.

    A code is surer than words, unless it is so short that publishers use it for different things.
    """
    found = []
    for text in texts:
        coded, worded = ([x for x in fit if x in among] for fit in _fits(text))
        if coded or worded:
            rank = 2 if len("".join(words_of(text))) < 3 else 0 if coded else 1
            found.append((rank, (coded or worded)[0]))
    return [meaning for _, meaning in sorted(found, key=lambda pair: pair[0])]


def meaning(texts: Iterable[str], among: Collection[str]) -> str | None:
    """The surest of the `meanings`."""
    return next(iter(meanings(texts, among)), None)
