"""How bad an unreadable value is. A plain ValueError sets its row aside."""


class AmbiguousError(Exception):
    """The value casts doubt on how the whole file is read, so nothing is."""


class UnknownValueError(ValueError):
    """The row is of use without this value: it is left blank, and the user is told."""
