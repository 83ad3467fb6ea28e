"""Failures that the user can put right. Each takes a message's template and values, as `_` does."""

from collections.abc import Sequence
from pathlib import Path

from linkage.messages import Message, _


class Fault(Exception):
    def __init__(self, template: str, /, **values: object) -> None:
        super().__init__(template if isinstance(template, Message) else _(template, **values))


class UserError(Fault):
    """Its message says where, what, and what to do next. It is shown without a traceback."""

    flags: Sequence[str] = ()

    def mended_by(self, *flags: str) -> "UserError":
        """The same command is likely to work with these flags added."""
        self.flags = flags
        return self


class RowError(UserError):
    def __init__(self, path: Path, row: object, template: str, /, **values: object) -> None:
        super().__init__("{path}, row {row}: {cause}", path=path, row=row, cause=Fault(template, **values))


class AmbiguousError(Fault):
    """The value casts doubt on how the whole file is read, so nothing is."""


class UnknownValueError(Fault, ValueError):
    """The row is of use without this value: it is left blank, and the user is told."""
