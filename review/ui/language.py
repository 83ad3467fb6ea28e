"""The UI's words. The English text is the key."""

import os

from review.ui.polish import POLISH


def default_language() -> str:
    setting = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    return "pl" if setting.lower().startswith("pl") else "en"


class Words:
    def __init__(self, language: str) -> None:
        self.is_polish = language == "pl"

    def __call__(self, english: str, **values: object) -> str:
        text = POLISH.get(english, english) if self.is_polish else english
        return text.format(**values) if values else text

    def number(self, value: float, sign: str = "") -> str:
        return format(round(value), f"{sign},").replace(",", " " if self.is_polish else ",")
