"""What a label or a description usually means, by the lists in `vocabulary.toml`."""

import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

_SPELLINGS = str.maketrans({"ı": "i", "ł": "l", "ø": "o"})
# Chinese and Japanese have no spaces between words.
_UNSPACED = re.compile("[\u3040-\u9fff]")


@dataclass(frozen=True)
class _Entry:
    meaning: str
    codes: re.Pattern[str]
    phrases: re.Pattern[str]


def words_of(text: str) -> list[str]:
    """In lower case and without accents. Digits are words of their own."""
    plain = unicodedata.normalize("NFKD", text.casefold().translate(_SPELLINGS))
    return re.findall(r"[^\W\d_]+|\d+", "".join(x for x in plain if not unicodedata.combining(x)))


def _word(word: str) -> str:
    stem = re.escape("".join(words_of(word)))
    return stem if _UNSPACED.search(word) else rf"\b{stem}" + r"\b" * (not word.endswith("*"))


def _any_phrase(phrases: str) -> list[str]:
    return ["".join(f"(?=.*{_word(x)})" for x in phrase.split()) for phrase in phrases.split(",") if phrase]


def _either(patterns: Iterable[str]) -> str:
    return f"(?:{'|'.join(patterns) or '(?!)'})"


@cache
def _entries() -> tuple[_Entry, ...]:
    text = files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8")
    entries = []
    for entry in tomllib.loads(text)["meaning"]:
        codes = _either(x.replace("*", ".{0,8}") for x in entry.get("codes", "").split())
        phrases = _either([*map(_word, entry.get("heads", "").split()), *_any_phrase(entry.get("words", ""))])
        unless = _either(_any_phrase(entry.get("unless", "")))
        entries.append(_Entry(entry["is"], re.compile(codes), re.compile(f"(?!{unless}){phrases}")))
    return tuple(entries)


@lru_cache(maxsize=2**14)
def _fits(text: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    # A line's number is no part of its code.
    words = words_of(re.sub(r"^\d+[.)]?\s+(?=\D)", "", text))
    return (
        tuple(x.meaning for x in _entries() if x.codes.fullmatch("".join(words))),
        tuple(x.meaning for x in _entries() if x.phrases.match(" ".join(words))),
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
