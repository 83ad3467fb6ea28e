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
from linkage.text.decoding import decode

NAME = "wakat.toml"
SOURCE, SECTIONS = "source", ("link", "estimate", "output", "release")
_SECRET = re.compile(r"(?i)partner|passw|secret|token|(?:^|[-_])key$")
_CONTROL = re.compile(r"[\b\t\n\f\r]")
_QUOTES = _("Text goes in quotes, and a path with backslashes in single ones.")
_LARGEST, _DEEPEST = 1 << 20, 10  # Bytes, and levels.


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
            if key in ("estimator", "public") and key not in known:
                raise self.error(key, _('"{key}" is now chosen by the data. Remove this line.', key=key))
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
        return self.path.parent / self.with_home_expanded(text)

    def with_home_expanded(self, text: str) -> str:
        try:
            return str(Path(text).expanduser()) if text.startswith("~") else text
        except RuntimeError:
            key = next((key for key in self.values if text in self.texts(key)), "")
            cause = _(
                '"{text}" starts with the home folder of a user that does not exist. Give the whole path.', text=text
            )
            raise self.error(key, cause) from None

    def check_backslashes(self) -> None:
        """Within double quotes, TOML reads the \\r of "in\\regon.csv" as a control character."""
        for key in self.values:
            if any(_CONTROL.search(text) for text in self.texts(key)):
                raise self.error(key, _("{key} has a backslash within double quotes. {hint}", key=key, hint=_QUOTES))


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
    try:
        values = tomllib.loads(text := decode(path.read_bytes()))
    except UnicodeError:
        raise UserError("Cannot tell the encoding of {path}. Save it as UTF-8.", path=path) from None
    except tomllib.TOMLDecodeError as error:
        raise UserError("{path} is not valid TOML: {error}. {hint}", path=path, error=error, hint=_QUOTES) from None
    except RecursionError:
        values = None
    if values is None or _is_too_deep(values):
        raise UserError("{path} has lists or tables within others, over {depth} deep.", path=path, depth=_DEEPEST)
    lines = dict(enumerate(text.splitlines(), 1))
    top = Section(path, values, lines)
    top.check_keys(["db", "quarter", SOURCE, *SECTIONS])
    sources = values.get(SOURCE, [])
    if not (isinstance(sources, list) and all(isinstance(source, dict) for source in sources)):
        raise top.error(SOURCE, _("each source of files needs a section of its own, headed [[source]]."))
    for name in (each for each in SECTIONS if not isinstance(values.get(each, {}), dict)):
        raise top.error(name, _("this must be one section, headed [{name}].", name=name))
    config = ConfigFile(
        top,
        [Section(path, each, _lines_of(lines, SOURCE, at)) for at, each in enumerate(sources)],
        {name: Section(path, values.get(name, {}), _lines_of(lines, name, 0)) for name in SECTIONS},
    )
    with_paths = [*config.sources, config.sections["estimate"], config.sections["output"]]
    for section in (Section(path, {"db": values.get("db", "")}, lines), *with_paths):
        section.check_backslashes()
    return config


def _is_too_deep(value: Any, depth: int = 0) -> bool:
    inner = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
    return depth > _DEEPEST or any(_is_too_deep(item, depth + 1) for item in inner)


def _lines_of(lines: dict[int, str], name: str, turn: int) -> dict[int, str]:
    """tomllib keeps no line numbers. All lines, if the section is written without a heading."""
    headings = {at: match[1] for at, text in lines.items() if (match := re.match(r"\s*\[+\s*([\w-]+)\s*\]", text))}
    starts = [at for at, heading in headings.items() if heading == name][turn:]
    if not starts:
        return lines
    stop = min((at for at in headings if at > starts[0]), default=len(lines) + 1)
    return {at: lines[at] for at in range(starts[0], stop)}
