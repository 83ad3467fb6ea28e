"""Text for people. It is English until it is shown, so no language can reach JSON, an export or the workspace."""

import numbers
from collections.abc import Iterable
from functools import reduce
from string import Formatter
from typing import Any

# Beside Python's own, a template can use these formats. Only a translator gives them effect.
QUARTER, LABEL = "quarter", "label"
DAY = "day"  # Likewise, for a date in ISO form.
_NOTICE = "{fact} {remedy}"


class Message(str):
    """English text that remembers its template and values. Adding it to other text makes it a plain string."""

    template: str
    plural: str  # If there is one, the value `count` chooses the form.
    values: dict[str, Any]

    def __str__(self) -> str:
        return self  # So that it comes out of an exception whole.

    def to_stored(self) -> dict[str, Any]:
        values = {name: each.to_stored() if isinstance(each, Message) else each for name, each in self.values.items()}
        return {"template": self.template, "plural": self.plural, "values": values}


class _English(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return format(value, "" if format_spec in (QUARTER, LABEL, DAY) or isinstance(value, Message) else format_spec)


def _message(template: str, plural: str, values: dict[str, Any]) -> Message:
    values = {name: _plain(value) for name, value in values.items()}
    message = Message(_English().vformat(plural if plural and values["count"] != 1 else template, (), values))
    message.template, message.plural, message.values = template, plural, values
    return message


def _plain(value: object) -> object:
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    return str(value)


def from_stored(stored: dict[str, Any]) -> Message:
    values = {name: from_stored(each) if isinstance(each, dict) else each for name, each in stored["values"].items()}
    return _message(stored["template"], stored["plural"], values)


def _(template: str, /, **values: object) -> Message:
    """
    >>> _("Wrote {rows} to {path}.", rows=counted(1200, "row", "rows"), path="links.csv")
    'Wrote 1,200 rows to links.csv.'
    """
    return _message(template, "", values)


def ngettext(one: str, many: str, count: int, /, **values: object) -> Message:
    return _message(one, many, {"count": count, **values})


def counted(count: int, one: str, many: str) -> Message:
    return _message(f"{{count:,}} {one}", f"{{count:,}} {many}", {"count": count})


def N_(text: str) -> str:
    """Put a stored word in the catalogue, to be looked up where it is shown."""
    return text


def arranged(template: str, /, **values: object) -> Message:
    """For a template with no words, which needs no entry in the catalogue."""
    return _message(template, "", values)


def joined(parts: Iterable[object], separator: str = ", ") -> Message:
    values = {f"part{at}": part for at, part in enumerate(parts)}
    return arranged(separator.join(f"{{{name}}}" for name in values), **values)


def either(choices: Iterable[str]) -> str:
    return reduce(lambda first, second: _("{first} or {second}", first=first, second=second), choices)


class Number(Message):
    """A table's cell that is a number, for a workbook to write as one."""

    value: float
    spec: str
    mark: str  # Such as "*", which a note explains.


class NumberRange(Message):
    """A table's cell that is an interval."""

    low: "Number"
    high: "Number"


class Missing(str):
    """A table's cell with no figure."""


MISSING = Missing("-")


def figure(value: float | None, spec: str = ",.0f", mark: str = "") -> Number | Missing:
    if value is None or value != value:
        return MISSING
    number = Number(text := arranged(f"{{figure:{spec}}} {mark}".strip(), figure=value))
    vars(number).update(vars(text), value=value, spec=spec, mark=mark)
    return number


def span(low: float | None, high: float | None, spec: str = ",.0f") -> NumberRange | Missing:
    if low is None:
        return MISSING
    ends = {"low": figure(low, spec), "high": figure(high, spec)}
    interval = NumberRange(text := _("{low} - {high}", **ends))
    vars(interval).update(vars(text), **ends)
    return interval


def notice(fact: str, remedy: str) -> Message:
    """The fact is for every reader. The remedy is for whoever runs wakat, and no document shows it."""
    return arranged(_NOTICE, fact=fact, remedy=remedy)


def fact_of(text: str) -> str:
    """
    >>> fact_of(notice(_("The links are stale."), _("Run: wakat link"))), fact_of("No remedy. Run: nothing")
    ('The links are stale.', 'No remedy. Run: nothing')
    """
    if not isinstance(text, Message):
        return text
    if text.template == _NOTICE:
        return str(text.values["fact"])
    values = {name: fact_of(value) if isinstance(value, Message) else value for name, value in text.values.items()}
    return _message(text.template, text.plural, values)


def period_name(text: str) -> Message:
    """Every quarter in the text is written as the reader's language has it."""
    return arranged("{period:quarter}", period=text)


def labelled(code: str) -> Message:
    """A code such as small_medium, which a reader is shown in words."""
    return arranged("{code:label}", code=code)
