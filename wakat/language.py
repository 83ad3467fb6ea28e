"""Which language a command speaks."""

import locale
import os
import sys
from typing import TextIO

from linkage.language.translator import ENGLISH, POLISH
from wakat.errors import UserError

_chosen: str | None = None


def choose(language: str | None) -> None:
    global _chosen
    _chosen = language


def _asked() -> str:
    return _chosen or os.environ.get("WAKAT_LANG", "").strip()[:2].lower()


def check_environment() -> None:
    if _asked() not in (ENGLISH, POLISH, ""):
        raise UserError(f'WAKAT_LANG is "{os.environ["WAKAT_LANG"]}". Set it to en or pl.')


def readers_language() -> str:
    """For what only people read: the report and the clerk's screen."""
    setting = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    if not setting and sys.platform == "win32":
        setting = locale.getlocale()[0] or ""
    return POLISH if (_asked() or setting.lower()).startswith(("pl", "polish")) else ENGLISH


def language_of(stream: TextIO) -> str:
    """A script may be reading a pipe, so there the locale does not count."""
    return readers_language() if _asked() or stream.isatty() else ENGLISH
