"""What the name of a column or of a dimension usually means. These lists are model-labelled."""

import re
from collections.abc import Sequence
from functools import lru_cache

from sam.accounts.recognition.vocabulary import words_of
from sam.files.formats.cell_list import Dimension

ROW, COLUMN = 1, -1
_YEAR = re.compile(r"(1[89]\d\d|2[01]\d\d)(?:-01-01|[AY]1?)?")


def _any(words: str) -> re.Pattern[str]:
    return re.compile("|".join(words.split()))


# Whole names, without case, accents or punctuation.
_KINDS = {
    "time": _any(
        "time timeperiod period years? yr date refdate jahr ano anio annee anno jaar ar rok vuosi tid год"
    ),
    "place": _any("geo refarea referencearea country cou location"),
    "case": _any("scenario case variant version"),
    "unit": _any("units? unitmeasure unitofmeasure uom"),
    "flow": _any("stkflow stockorflow"),
    "scale": _any("unitmult unitmultiplier power scalar(?:factor)?"),
    "currency": _any("currency"),
    "transaction": _any("transaction transact sto"),
    "value": _any("obsvalue observationvalue datavalue values? val amount valor valore valeur wert waarde"),
    "flag": _any(r"obs(?:flag|status|conf\w*) confstatus flags? flagcodes flagandfootnotes status symbol"),
    "message": _any("dataflow structure structureid structurename action lastupdate serieskey obskey"),
}
_SIDE_NAMES = {
    ROW: _any(r"(?:prd|ind|cpa)(?:ava|amo) prodna corig t?rows?2?"),
    COLUMN: _any(r"(?:prd|ind|cpa)(?:use|impv) cdest t?cols?2?"),
}
# Words within a name.
_SIDE_WORDS = {
    ROW: _any("rows? fila ligne zeile linha"),
    COLUMN: _any("cols? column[as]? colonne spalte coluna"),
}
_PAYMENTS = {
    ROW: _any(r"to rece[ip]\w* recipient payee"),
    COLUMN: _any(r"from pay(?:er|ing|s|ments?) (?:spend|expend|outlay)\w*"),
}
_GOODS = {
    ROW: _any(r"from orig\w* source suppl(?:ier|ying) sell\w* exporter payee"),
    COLUMN: _any(r"to dest\w* target us(?:er|ing) buy\w* purchas\w* importer counterpart payer"),
}
_CLASSES = {
    ROW: _any("products? commodit(?:y|ies)"),
    COLUMN: _any("industry industries activity activities"),
}
_DESCRIBES = _any(r"lab labels? names? desc\w* text title codes? id")


def _words(name: str) -> list[str]:
    return words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))


def name_key(name: str) -> str:
    return "".join(words_of(name))


@lru_cache(maxsize=1024)
def kind_of_name(name: str) -> str | None:
    """Such as "time" for `Year` and `TIME_PERIOD`."""
    key, short = name_key(name), stem(name)
    fits = (
        kind for kind, x in _KINDS.items() if x.fullmatch(key) or (kind != "value" and x.fullmatch(short))
    )
    return next(fits, None)


def year_in(code: str) -> int | None:
    found = _YEAR.fullmatch(code)
    return int(found[1]) if found else None


def is_time(dimension: Dimension) -> bool:
    codes = [dimension.codes[k] for k in dimension.used[:200]]
    return kind_of_name(dimension.name) == "time" or (len(codes) < 200 and all(map(year_in, codes)))


def time_among(dimensions: Sequence[Dimension]) -> Dimension | None:
    """The one that is named as time, or else the first whose values are years."""
    found = [x for x in dimensions if not x.attribute and is_time(x)]
    return min(found, key=lambda x: kind_of_name(x.name) != "time", default=None)


def stem(name: str) -> str:
    """What `RowCode` and `Row label` have in common."""
    return "".join(word for word in _words(name) if not _DESCRIBES.fullmatch(word))


def _side(words: list[str], patterns: dict[int, re.Pattern[str]]) -> int:
    return sum(side for side, pattern in patterns.items() if any(map(pattern.fullmatch, words)))


def side_named(name: str, *, goods: bool) -> int:
    """`ROW`, `COLUMN` or 0. Goods go from the row to the column, and payments the other way."""
    words = _words(name)
    return (
        _side([name_key(name)], _SIDE_NAMES)
        or _side(words, _SIDE_WORDS)
        or _side(words, _GOODS if goods else _PAYMENTS)
    )


def side_of_class(name: str) -> int:
    """Supply and use tables have products for rows, and industries for columns."""
    return _side(_words(name)[:4], _CLASSES)
