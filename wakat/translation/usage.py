"""Help and syntax errors in the reader's language. Typer's own words pass no catalogue, so we replace them here."""

import re
from typing import Any

from linkage.messages import N_
from linkage.translator import Translator

_TYPERS_WORDS = (
    N_("Usage:"), N_("[OPTIONS]"), N_("COMMAND [ARGS]"), N_("Arguments:"), N_("Options:"), N_("Commands:"),
    N_("Example:"), N_("Show this message and exit."), N_("default:"), N_("env var:"), N_("required]"),
    N_("<float range>"), N_("<int range>"), N_("<float>"), N_("<int>"), N_("Try '"), N_("' for help."), N_("Error:"),
    N_("No such command"), N_("Did you mean"), N_("No such option:"), N_("Possible options:"), N_("Missing command."),
    N_("Missing argument"), N_("Missing option"), N_("Choose from:"), N_("Got unexpected extra argument(s)"),
    N_("Option '"), N_("requires an argument."), N_("does not take a value."), N_("Invalid value for"),
    N_("Invalid value:"), N_("Value error,"), N_("is not one of"), N_("does not match the formats"),
    N_("Input should be a valid integer, unable to parse string as an integer"),
    N_("Input should be a valid number, unable to parse string as a number"),
    N_("Input should be greater than or equal to"), N_("Input should be less than or equal to"),
    N_("is not readable."), N_("Getting started:"), N_("Each quarter:"), N_("The steps of a run:"), N_("Now and then:"),
)  # fmt: skip


def with_typers_words(text: str, words: Translator) -> str:
    for english in _TYPERS_WORDS:
        if (translated := words(english)) != english:
            text = re.sub(r"\s+".join(map(re.escape, english.split())), translated, text)
    return text


def translate_help(command: Any, words: Translator) -> None:
    """Of a command, its flags and the commands under it."""
    for part in (command, *command.params):
        part.help = part.help and "\n\n".join(map(words, part.help.split("\n\n")))
    in_english = command.get_help
    command.get_help = lambda context: with_typers_words(in_english(context), words)
    for part in getattr(command, "commands", {}).values():
        translate_help(part, words)
