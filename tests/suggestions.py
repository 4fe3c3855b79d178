"""Read the commands and flags that a message suggests, as a user would paste them into a shell."""

import functools
import re
import shlex
from itertools import chain

import typer

from sam.cli import app

COMMANDS = typer.main.get_command(app).commands
OPTIONS = {
    flag: x for command in COMMANDS.values() for x in command.params for flag in (*x.opts, *x.secondary_opts)
}
_WORD = r"""(?:'[^']*'|"[^"]*"|[^\s'"])+"""
_COMMAND = f"(?:{'|'.join(COMMANDS)})"
_PART = re.compile(
    rf"\bsam (?P<command>{_COMMAND}(?:(?:, | or ){_COMMAND})*)\b|(?<![\w-])(?P<flag>--[a-z][a-z-]+)"
)
_PLACEHOLDER = re.compile(r"\b(LABELS?|ACCOUNTS|ROLE|FILE|SHEET|NAME|VALUE|RANGE|MARK|A,B,C)\b")
_PROSE = re.compile(r"\(|(and|or|to|for|with|if|in|is|uses|needs|the|a|as|on|each|both|so|that|which)$")


def _flags(clause, after=0):
    """Each flag that is given in full, with its value."""
    found = []
    for part in _PART.finditer(clause, after):
        if not (flag := part["flag"]) or re.search(
            r"(without|no|[Ll]eave out( it or)?) $", clause[: part.start()]
        ):
            continue
        if OPTIONS[flag].is_flag:
            found.append([flag])
        elif (word := re.match(rf" ({_WORD})", clause[part.end() :])) and not (
            _PLACEHOLDER.search(word[1]) or _PROSE.match(word[1])
        ):
            (value,) = shlex.split(word[1].rstrip(".,;:)"))
            found.append([flag, value])
    return found


def _without(call, flag):
    if flag not in call or flag in ("--role", "--where"):
        return call
    at = call.index(flag)
    return call[:at] + call[at + 2 - OPTIONS[flag].is_flag :]


def suggested(output, call):
    """The calls that the output proposes in place of this one, which is a command, a file and flags.

    Flags that stand side by side, or after a command's name, go together. Others are alternatives.
    """
    for line in output.splitlines():
        for clause in re.split(r"(?<=[.;:]) (?=[A-Za-z])|,? or (?=add|give|--)", line):
            named = [x for x in _PART.finditer(clause) if x["command"]]
            flags = _flags(clause)
            if whole := re.match(rf"sam {_COMMAND} .*", clause):
                yield shlex.split(whole[0].rstrip("."))[1:]
                continue
            if source := re.match(rf"Name one, as in ({_WORD})", clause):
                (value,) = shlex.split(source[1])
                yield [value if value.startswith(f"{word}!") else word for word in call]
            kept = call[1:] if "same flags" in clause else call[1:2]
            # Some sentences only describe a command.
            if not re.search(r"with --[a-z-]+,|of sam ", clause):
                for command in (name for x in named for name in re.split(", | or ", x["command"])):
                    yield [command, *kept, *chain(*_flags(clause, named[0].end()))]
            # A message may start by quoting the flag that it refuses.
            if not named and (new := [flag for flag in flags if call[-len(flag) :] != flag]):
                yield [*functools.reduce(_without, (x[0] for x in new), call), *chain(*new)]
