"""Every error and warning that the package raises on purpose."""

from typing import Any, Literal

from sam.wording import printable


class _Message(Exception):
    """Python prints errors and warnings itself, and they quote labels and files."""

    def __str__(self) -> str:
        return printable(super().__str__())


class SamError(_Message):
    """A call or a table that can't be used. The message says where, and what to do."""


class ReadError(SamError):
    """A file can't be opened, or no single table can be made out in it.

    `holds` is "nothing" if no table of the kind wanted was found, "sam" if what was found looks like a SAM,
    and "choice" if `where` does not pick out one of the file's tables.
    """

    def __init__(self, *message: object, holds: Literal["nothing", "sam", "choice"] | None = None) -> None:
        super().__init__(*message)
        self.holds = holds


class LabelError(SamError):
    """Labels are repeated, or two sets of labels that must agree do not."""


class InfeasibleError(SamError):
    """No table meets all that is asked of it."""

    # Set when a transition's target is out of reach, if any floor or any target is feasible.
    highest_floor: float | None = None
    highest_target: Any = None


class NotProductiveError(SamError):
    """Each round of spending calls for as much as the last, or more, so no output meets a demand."""


class ConvergenceError(SamError):
    """A solver stopped short of its tolerance, though no conflict was found in the problem."""


class SamWarning(_Message, UserWarning):
    """The result stands, but rests on something that its user should look at."""


class GapWarning(SamWarning):
    """Input-output tables are out of balance. Commands whose subject that is leave it out."""
