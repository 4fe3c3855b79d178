"""Pick accounts, and blocks of cells, by the names that users give them."""

import re
import warnings
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sam.errors import LabelError, SamWarning
from sam.labels import loose_key, show, suggest
from sam.numerics.arrays import Ints
from sam.wording import listing

ALL = "*"
_GROUP = "group:"


@dataclass(frozen=True)
class Written:
    """A name as it was typed in a file, where letter case and spaces don't count; and its cell there."""

    text: str
    place: str

    def __str__(self) -> str:
        return self.text


class Picker:
    """Reads a name as an account, else as a group, a list, a range `first:last` or a pattern with `*`.

    `groups` lists the members of each group, and `aliases` gives other names for accounts.
    """

    def __init__(
        self,
        labels: pd.Index,
        groups: Mapping[Any, Iterable[int]] | None = None,
        aliases: Mapping[str, str] | None = None,
        noun: str = "account",
    ) -> None:
        self.labels, self._noun = labels, noun
        self._exact = {label: i for i, label in enumerate(labels)}
        self._groups = {name: sorted(set(members)) for name, members in (groups or {}).items()}
        self._aliases = aliases or {}
        self._seen: dict[tuple[str, bool], list[int]] = {}

    @cached_property
    def _spellings(self) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
        shown: dict[str, list[int]] = defaultdict(list)
        loose: dict[str, list[int]] = defaultdict(list)
        for label, i in self._exact.items():
            shown[show(label)].append(i)
            loose[loose_key(show(label))].append(i)
        for label, alias in self._aliases.items():
            loose.setdefault(loose_key(alias), shown.get(label, []))
        return dict(shown), dict(loose)

    def find(self, text: str, *, loose: bool = True) -> int | None:
        """The account that has this name, if there is just one."""
        shown, keys = self._spellings
        found = shown.get(text) or (keys.get(loose_key(text)) if loose else None) or []
        return found[0] if len(found) == 1 else None

    def pick(self, name: Any, what: str) -> Ints:
        """The positions of the accounts named. `what` starts any error, unless the name has a place."""
        return np.array(list(dict.fromkeys(self._pick(name, what))), dtype=np.intp)

    def _pick(self, name: Any, what: str) -> list[int]:
        if isinstance(name, Written):
            return self._text(name.text, name.place, loose=True)
        if isinstance(name, str):
            return self._text(name, what, loose=False)
        if isinstance(name, bool | np.bool_ | Mapping):
            raise LabelError(
                f"{what}: {name!r} names no {self._noun}. Give labels; weights go on whole blocks."
            )
        if name is Ellipsis or (isinstance(name, slice) and name == slice(None)):
            return list(range(len(self.labels)))
        if isinstance(name, Hashable) and name in self._exact:
            return [self._exact[name]]
        if isinstance(name, Hashable) and name in self._groups:
            return self._groups[name]
        if isinstance(name, Iterable) and (picked := [i for part in name for i in self._pick(part, what)]):
            return picked
        raise self._unknown(name, what)

    def _text(self, text: str, what: str, *, loose: bool) -> list[int]:
        if (text, loose) not in self._seen:
            self._seen[text, loose] = self._read(text, what, loose)
        return self._seen[text, loose]

    def _read(self, text: str, what: str, loose: bool) -> list[int]:
        if text == ALL and not loose and text not in self._exact and text not in self._groups:
            return list(self._exact.values())
        account = self._exact[text] if text in self._exact else self.find(text, loose=loose)
        group = self._group(text, loose)
        if account is not None and group not in (None, [account]):
            # Spelling settles it if it fits just one of the two.
            is_group = text in self._groups
            if is_group == (text in self._exact):
                warnings.warn(
                    f"{what}: {text!r} is both an account and a group, and was taken as the account. "
                    f"For the group, write {_GROUP}{text}.",
                    SamWarning,
                    stacklevel=2,
                )
            elif is_group:
                account = None
        if account is not None:
            return [account]
        if group is None and text.casefold().startswith(_GROUP):
            group = self._group(text[len(_GROUP) :].strip(), loose)
        if group:
            return group
        for separator in ";,":
            parts = [part.strip() for part in text.split(separator) if part.strip()]
            if parts and separator in text:
                return [i for part in parts for i in self._text(part, what, loose=loose)]
        if text.count(":") == 1 and not text.casefold().startswith(_GROUP):
            return self._range(text, what, loose)
        if ALL in text:
            pattern = re.compile(
                ".*".join(map(re.escape, text.split(ALL))), re.DOTALL | (re.I if loose else 0)
            )
            if matches := [i for label, i in self._exact.items() if pattern.fullmatch(show(label))]:
                return matches
        raise self._unknown(text, what)

    def _group(self, text: str, loose: bool) -> list[int] | None:
        if text in self._groups or not loose:
            return self._groups.get(text)
        alike = [
            members for name, members in self._groups.items() if loose_key(show(name)) == loose_key(text)
        ]
        return alike[0] if len(alike) == 1 else None

    def _range(self, text: str, what: str, loose: bool) -> list[int]:
        ends = []
        for end in text.split(":"):
            if (account := self.find(end.strip(), loose=loose)) is None:
                raise self._unknown(end.strip(), what)
            ends.append(account)
        return list(range(min(ends), max(ends) + 1))

    def _unknown(self, name: Any, what: str) -> LabelError:
        hint = suggest(name, [*self.labels, *self._groups]) if isinstance(name, Hashable) else ""
        groups = f" Its groups are {listing(map(show, self._groups))}." if self._groups and not hint else ""
        own = "" if hint else f": {listing(map(show, self.labels), 12)}"
        return LabelError(
            f"{what}: the table has no {self._noun}{' or group' if self._groups else ''} "
            f"{name!r}{hint}.{groups} Use the table's own labels{own}."
        )
