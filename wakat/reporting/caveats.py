"""The warnings that go with the figures, each said once."""

from collections import defaultdict
from string import Formatter
from typing import Any

from estimation.findings.result import Result
from linkage.messages import Message, arranged, figure, from_stored


def caveats(results: list[Result]) -> dict[str, list[str]]:
    """Each warning, and the periods that it concerns. Where its numbers differ between them, it gives their range."""
    alike: dict[object, dict[str, str]] = defaultdict(dict)
    for result in results:
        for warning in result.warnings:
            alike[_without_numbers(warning)][result.estimate.period] = warning
    return {_merged(list(own.values())): list(own) for own in alike.values()}


def _without_numbers(value: object) -> object:
    if isinstance(value, Message):
        return value.template, tuple(map(_without_numbers, value.values.values()))
    return value if isinstance(value, str) else None


def _merged(messages: list[Any]) -> str:
    first: Message = messages[0]
    if len(set(messages)) == 1:
        return first
    specs, values = {name: spec for _text, name, spec, _how in Formatter().parse(first.template)}, {}
    for name, value in first.values.items():
        values_given = [message.values[name] for message in messages]
        if isinstance(value, str):
            values[name] = _merged(values_given)
        elif first.plural and name == "count":
            values[name] = max(values_given)
        else:
            low, high = (figure(end(values_given), specs.get(name) or "") for end in (min, max))
            values[name] = value if low == high else arranged("{low}\N{EN DASH}{high}", low=low, high=high)
    return from_stored({"template": first.template, "plural": first.plural, "values": values})
