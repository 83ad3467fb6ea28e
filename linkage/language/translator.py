"""Messages in the reader's language, with its plurals, numbers and quarters."""

import gettext
import io
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any

from linkage.language.messages import LABEL, QUARTER, Message, _

ENGLISH, POLISH = "en", "pl"
CATALOGUE = Path(__file__).with_name("pl.po")
_ROMAN = {"1": "I", "2": "II", "3": "III", "4": "IV"}


@cache
def _translations(language: str) -> gettext.NullTranslations:
    if language == ENGLISH:
        return gettext.NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    # Compiled here, so that there is no second file to fall behind the first.
    with CATALOGUE.open("rb") as file:
        write_mo(compiled := io.BytesIO(), read_po(file), use_fuzzy=False)
    return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))


class Translator(Formatter):
    """`labels` has the words for codes. Without `grouping`, numbers are written as a spreadsheet reads them.

    >>> Translator("pl").show(_("{low} - {high}", low=0.5, high=2.25))
    '0,5–2,25'
    """

    def __init__(self, language: str = ENGLISH, labels: Mapping[str, str] | None = None, grouping: bool = True) -> None:
        self.language, self.labels, self.grouping = language, labels or {}, grouping
        self._catalogue = _translations(language)
        self._marks = str.maketrans(",.", "\xa0," if language == POLISH else ",.")

    def show(self, value: object) -> str:
        """A plain string may be the user's text, and stays as it is."""
        if not isinstance(value, Message):
            return self.format_field(value, ",") if isinstance(value, int) else str(value)
        if value.plural:
            template = self._catalogue.ngettext(value.template, value.plural, value.values["count"])
        else:
            template = value.template and self._catalogue.gettext(value.template)
        return self.vformat(template, (), value.values)

    def __call__(self, english: str, /, **values: object) -> str:
        """Look up a template, or a stored word."""
        text = english and self._catalogue.gettext(english)
        return self.vformat(text, (), _(english, **values).values) if values else text

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Message):
            return self.show(value)
        if format_spec == LABEL:
            return self.show(self.labels.get(value, value))
        if format_spec == QUARTER:
            return re.sub(r"\b(\d{4})Q([1-4])\b", self._quarter, self.show(self.labels.get(value, value)))
        if isinstance(value, str):
            return value
        return format(value, format_spec if self.grouping else format_spec.replace(",", "")).translate(self._marks)

    def _quarter(self, found: re.Match[str]) -> str:
        return f"{_ROMAN[found[2]]}\xa0kw.\xa0{found[1]}" if self.language == POLISH else found[0]
