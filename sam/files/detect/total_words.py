"""Words that hint at a line's role. A hint lowers the evidence asked of the arithmetic.

Only a last line named just "Total" needs none, since it may hold targets.
"""

import re
from functools import lru_cache

_TOTAL = (
    r"(?:sub|sous)?-?tot(?:a[la]\w{0,2}|aux)?|sum|sums|suma|soma|somme|summe|somma|gesamt|insgesamt|toplam|jumlah"
    r"|razem|ogółem|celkem|összesen|yhteensä|итого|всего|σύνολο|合计|合計|总计|總計|합계|المجموع|σ"
    r"|summa|sammanlagt|i ?alt|tổng(?: số| cộng)?|(?:ผล|ยอด)?รวม|مجموع|الإجمالي|小计|小計|計|소계|총계|계"
)
# Where words run together, a total's name ends in one of these.
_TOTAL_ENDING = re.compile(r"(?:合计|合計|部門計|需要計|[輸移][出入]計|(?:투입|수요|가치|공급)\s?계)$")
_CHECK = (
    r"checks?|chk|diff\w*|dif|gaps?|errors?|(?:im|un)?balances?|control\w*|test|targets?|[ée]carts?|saldo"
)
_TARGET = r"targets?|controls?|contr[ôo]le|desired|required|objetivos?|metas?|cibles?|ziel|soll|hedef|目标"
_FILLER = r"grand|general|général|rows?|col\w*|all|of|oth|other"


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])", re.IGNORECASE)


_TOTAL_WORD, _CHECK_WORD, _FILLER_WORD = _word(_TOTAL), _word(_CHECK), _word(_FILLER)
_TARGET_WORD = _word(_TARGET)
_CODE = re.compile(r"(?:no|nr|n°|num|number|#|id|code|codes|c[óo]digo|index|order)\.?", re.IGNORECASE)


@lru_cache(maxsize=2**14)
def mentions_total(label: str) -> bool:
    return bool(_TOTAL_WORD.search(label) or _TOTAL_ENDING.search(label))


def says_only_total(label: str) -> bool:
    """`Total` or `Grand total`, but not `Total factor income`."""
    return mentions_total(label) and not re.search(
        r"[^\W\d_]", _FILLER_WORD.sub("", _TOTAL_WORD.sub("", label))
    )


def says_only_target(label: str) -> bool:
    """`Target` or `Control totals`, but not `Pest control`."""
    return bool(_TARGET_WORD.search(label)) and says_only_total(_TARGET_WORD.sub(" total ", label))


def mentions_check(label: str) -> bool:
    return bool(_CHECK_WORD.search(label)) or mentions_total(label)


def heads_codes(label: str) -> bool:
    return bool(_CODE.fullmatch(label))
