"""What a line's labels suggest that it is. Arithmetic has the last word."""

import re
from collections.abc import Iterable

from sam.accounts.recognition.table_roles import LINE_MEANINGS
from sam.accounts.recognition.vocabulary import meaning
from sam.files.detect.total_words import mentions_total, says_only_total

_OUTPUT = re.compile(
    r"\boutputs?\b|\bprodu(?:ction|cci[oó]n|ção|zione|ktionswert|kce|kcja|ctie|ksi)\b|\b(?:выпуск|tuotos|üretim)\b"
    r"|\b(?:produk(?:tion|sjon)|produktionsv(?:ärde|ærdi)|produc[țţt]i[ae])\b"
    r"|\b(?:kibocsátás|παραγωγή|giá trị sản xuất)\b"
    r"|总产出|生産額|총\s?산출|\b산출액|ผลผลิต|\bال[إا]نتاج\b",
    re.IGNORECASE,
)
_WHOLE = re.compile(
    r"\b(?:inputs?|outlays?|uses?|supply|demand|sales|användning|anvendelse|käyttö|tillgång|tilgang)\b"
    r"|총\s?(?:투입|수요|공급)",
    re.IGNORECASE,
)
_PART = re.compile(
    r"final|primar|added|tax|impuesto|impost|imp[oô]t|surplus|import|intermed|subs[ií]d|belasting|vergi|pajak"
    r"|slutlig|endelig|loppu|insats|vorleist|välituote",
    re.IGNORECASE,
)
_SUPPLY = re.compile(
    r"\b(?:supply|ress?ources|oferta|recursos|aufkommen|risorse|aanbod|zdroje|podaż|arz|ресурсы|tarjonta"
    r"|penyediaan|tillgång|tilgang|forrás|resurse|προσφορά|nguồn cung|العرض)\b|总供给|総供給|총\s?공급|อุปทาน",
    re.IGNORECASE,
)
INTERMEDIATE = re.compile(
    r"interm[eé]d|inter-?industr|vorleist|insatsförbruk|produktinnsats|välituote"
    r"|pośredni|ενδιάμεσ|trung gian|ขั้นกลาง|الوسيط|中间|中間|内生部門|중간",
    re.IGNORECASE,
)
_GLOSSES = {"output": "output", "supply": "total supply", "total": "(a total)"}
# The meanings of lines that add to supply, and so may be printed as deductions from use.
OF_SUPPLY = ("imports", "margins", "product-taxes", "import-duties", "indirect-taxes", "any-taxes", "cif-fob")


def _names_part(label: str) -> bool:
    return bool(_PART.search(label) or meaning([label], ("taxes", "any-taxes", "surplus", "imports")))


def names_output(label: str) -> bool:
    """`Output` or `Total use`, but not `Total final use` or `Taxes on production`."""
    whole = _OUTPUT.search(label) or (mentions_total(label) and _WHOLE.search(label))
    return says_only_total(label) or (bool(whole) and not _names_part(label))


def names_running_total(label: str) -> bool:
    """One that starts from the flows. A bare `Total` may as well be that of final demand."""
    return (names_output(label) and not says_only_total(label)) or bool(INTERMEDIATE.search(label))


def names_production(label: str) -> bool:
    """The narrower sense: `Output`, but not `Total use`."""
    return bool(_OUTPUT.search(label)) and not _names_part(label)


def names_supply(label: str) -> bool:
    return bool(_SUPPLY.search(label))


def never_subtracted(label: str) -> bool:
    """Output, exports or households' spending. No sum makes a deduction of these."""
    use = role_meant([label]) in ("exports", "households")
    return (use or names_production(label)) and not meaning([label], ["deduction"])


def gloss(texts: Iterable[str]) -> str:
    """A publisher's code for a total, in words; empty for any other label."""
    return _GLOSSES.get(meaning(texts, _GLOSSES) or "", "")


def role_meant(texts: Iterable[str]) -> str | None:
    return meaning(texts, LINE_MEANINGS)
