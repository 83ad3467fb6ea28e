"""Messages in the reader's language, with its plurals, numbers and quarters."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from gettext import NullTranslations
from string import Formatter
from typing import Any

from linkage.messages import DAY, LABEL, QUARTER, Message, _

ENGLISH, POLISH = "en", "pl"
_ROMAN = {"1": "I", "2": "II", "3": "III", "4": "IV"}


@cache
def _number_symbols(language: str) -> dict[int, str]:
    """From those that Python writes to the language's own. Figures are rounded alike in every language."""
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return str.maketrans({",": get_group_symbol(language), ".": get_decimal_symbol(language)})


@dataclass(frozen=True)
class Translator(Formatter):
    """The product's own come from `wakat.translation`."""

    language: str = ENGLISH
    catalogue: NullTranslations = field(default_factory=NullTranslations)
    labels: Mapping[str, str] = field(default_factory=dict)  # The words for codes.
    grouping: bool = True  # Without it, numbers are written as a spreadsheet reads them.

    def show(self, value: object) -> str:
        """A plain string may be the user's text, and stays as it is."""
        if not isinstance(value, Message):
            return self.format_field(value, ",") if isinstance(value, int) else str(value)
        if value.plural:
            template = self.catalogue.ngettext(value.template, value.plural, value.values["count"])
        else:
            template = value.template and self.catalogue.gettext(value.template)
        return self.vformat(template, (), value.values)

    def __call__(self, english: str, /, **values: object) -> str:
        """Look up a template, or a stored word."""
        text = english and self.catalogue.gettext(english)
        return self.vformat(text, (), _(english, **values).values) if values else text

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Message):
            return self.show(value)
        if format_spec == LABEL:
            return self.show(self.labels.get(value, value))
        if format_spec == QUARTER:
            return re.sub(r"\b(\d{4})Q([1-4])\b", self._quarter, self.show(self.labels.get(value, value)))
        if format_spec == DAY and self.language == POLISH:
            return f"{date.fromisoformat(value):%d.%m.%Y}\xa0r."
        if isinstance(value, str):
            return value
        text = format(value, format_spec if self.grouping else format_spec.replace(",", ""))
        return text if self.language == ENGLISH else text.translate(_number_symbols(self.language))

    def _quarter(self, match: re.Match[str]) -> str:
        return f"{_ROMAN[match[2]]}\xa0kw.\xa0{match[1]}" if self.language == POLISH else match[0]
