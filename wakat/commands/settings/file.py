"""Reading wakat.toml. A section's keys are a command's flags, so the command checks their values."""

import re
import tomllib
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from linkage.errors import UserError
from linkage.messages import _

NAME = "wakat.toml"
SOURCE, SECTIONS = "source", ("link", "estimate", "output", "release")
_SECRET = re.compile(r"(?i)partner|passw|secret|token|(?:^|[-_])key$")
_LARGEST = 1 << 20


@dataclass(frozen=True)
class Section:
    path: Path
    values: dict[str, Any]
    lines: dict[int, str]  # Its own, by number.

    def error(self, key: str, cause: str) -> UserError:
        word = re.compile(rf"""^[^#]*(?<![\w-])(?<!= )["']?{re.escape(key)}["']?\s*[=.\]]""")
        line = next((number for number, text in self.lines.items() if word.match(text)), min(self.lines, default=1))
        return UserError("{path}, line {line}: {cause}", path=self.path, line=line, cause=cause)

    def check_keys(self, known: Collection[str]) -> None:
        for key in self.values:
            if _SECRET.search(key):
                raise self.error(key, _('"{key}" looks like a secret. Keep those in environment variables.', key=key))
            if key not in known:
                (nearest,) = get_close_matches(key, known, 1, cutoff=0)
                said = {"key": key, "nearest": nearest, "list": ", ".join(known)}
                raise self.error(key, _('there is no key "{key}". The nearest is "{nearest}". Here: {list}.', **said))

    def texts(self, key: str) -> list[str]:
        """The value, as one text or several. A table gives NAME=VALUE."""

        def flat(value: Any, prefix: str) -> Iterator[str]:
            if isinstance(value, dict):
                yield from (text for name, own in value.items() for text in flat(own, f"{prefix}{name}="))
            elif isinstance(value, list):
                yield from (text for each in value for text in flat(each, prefix))
            else:
                yield f"{prefix}{value}"

        return list(flat(self.values.get(key, []), ""))

    def file(self, text: str) -> Path:
        return self.path.parent / Path(text).expanduser()


@dataclass(frozen=True)
class ConfigFile:
    top: Section
    sources: list[Section]
    sections: dict[str, Section]


def find_config(workspace: Path) -> Path | None:
    return next((path for path in (workspace.parent / NAME, Path(NAME)) if path.is_file()), None)


def read_config(path: Path) -> ConfigFile:
    if path.stat().st_size > _LARGEST:
        raise UserError("{path} is over the limit of 1 MB for settings. Name the right file.", path=path)
    text = _decoded(path.read_bytes())
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = _("Text goes in quotes, and a path with backslashes in single ones.")
        raise UserError("{path} is not valid TOML: {error}. {hint}", path=path, error=error, hint=hint) from None
    lines = dict(enumerate(text.splitlines(), 1))
    top = Section(path, values, lines)
    top.check_keys(["db", "quarter", SOURCE, *SECTIONS])
    sources = values.get(SOURCE, [])
    if not (isinstance(sources, list) and all(isinstance(each, dict) for each in sources)):
        raise top.error(SOURCE, _("each source of files needs a section of its own, headed [[source]]."))
    for name in (each for each in SECTIONS if not isinstance(values.get(each, {}), dict)):
        raise top.error(name, _("this must be one section, headed [{name}].", name=name))
    return ConfigFile(
        top,
        [Section(path, each, _lines_of(lines, SOURCE, at)) for at, each in enumerate(sources)],
        {name: Section(path, values.get(name, {}), _lines_of(lines, name, 0)) for name in SECTIONS},
    )


def _decoded(content: bytes) -> str:
    """Notepad may save it in any of these."""
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1250", errors="replace")


def _lines_of(lines: dict[int, str], name: str, turn: int) -> dict[int, str]:
    """tomllib keeps no line numbers. All lines, if the section is written without a heading."""
    headings = {at: found[1] for at, text in lines.items() if (found := re.match(r"\s*\[+\s*([\w-]+)\s*\]", text))}
    starts = [at for at, heading in headings.items() if heading == name][turn:]
    if not starts:
        return lines
    stop = min((at for at in headings if at > starts[0]), default=len(lines) + 1)
    return {at: lines[at] for at in range(starts[0], stop)}
