"""Failures that the user can put right."""


class UserError(Exception):
    """Its message says where, what, and what to do next. It is shown without a traceback."""


class MissingFlagsError(UserError):
    """The same command is likely to work with these flags added."""

    def __init__(self, message: str, flags: list[str]) -> None:
        super().__init__(message)
        self.flags = flags
