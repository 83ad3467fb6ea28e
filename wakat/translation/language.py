"""Which language a command speaks, and its translator."""

import gettext
import io
import locale
import os
import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TextIO

from linkage.errors import UserError
from linkage.translator import ENGLISH, POLISH, Translator
from wakat.system import is_terminal

CATALOGUE = Path(__file__).with_name("pl.po")
_chosen: str | None = None


def choose(language: str | None) -> None:
    global _chosen
    _chosen = language


def is_chosen() -> bool:
    """By the flag."""
    return _chosen is not None


def _asked() -> str:
    return _chosen or os.environ.get("WAKAT_LANG", "").strip()[:2].lower()


def check_environment() -> None:
    if _asked() not in (ENGLISH, POLISH, ""):
        raise UserError('WAKAT_LANG is "{text}". Set it to en or pl.', text=os.environ["WAKAT_LANG"])


def readers_language() -> str:
    """For what only people read: the report and the clerk's screen."""
    setting = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    if not setting and sys.platform == "win32":
        setting = locale.getlocale()[0] or ""
    return POLISH if (_asked() or setting.lower()).startswith(("pl", "polish")) else ENGLISH


def language_of(stream: TextIO) -> str:
    """A script may be reading a pipe, so there the locale does not count."""
    return readers_language() if _asked() or is_terminal(stream) else ENGLISH


def translator(language: str, labels: Mapping[str, str] | None = None) -> Translator:
    return Translator(language, _polish() if language == POLISH else gettext.NullTranslations(), labels or {})


@cache
def _polish() -> gettext.NullTranslations:
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    # Compiled here, so that there is no second file to fall behind the first.
    with CATALOGUE.open("rb") as file:
        write_mo(compiled := io.BytesIO(), read_po(file), use_fuzzy=False)
    return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))
