"""Bring the catalogue up to date with the source: python -m linkage.language.extraction"""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

from linkage.language.translator import CATALOGUE

ROOT = Path(__file__).parents[2]
PACKAGES = ("wakat", "review", "estimation", "scrapers", "linkage")
_REASONS = re.compile(r"(?:; )?[+-][a-zN][\w' -]{5,}(?:; [+-][\w' -]+)*")  # As candidates store them.
_WITH_REASONS = ("linkage/deciding", "linkage/scoring", "review")

MessageId = str | tuple[str, str]


def messages_in(path: Path) -> Iterator[MessageId]:
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        match node:
            case ast.Call(ast.Name("_" | "N_" | "say") | ast.Attribute(attr="say"), [ast.Constant(str(text)), *_]):
                yield text
            case ast.Call(ast.Name("ngettext"), [ast.Constant(str(one)), ast.Constant(str(many)), *_]):
                yield one, many
            case ast.Call(ast.Name("counted"), [_, ast.Constant(str(one)), ast.Constant(str(many))]):
                yield f"{{count:,}} {one}", f"{{count:,}} {many}"
            case ast.Constant(str(text)) if _REASONS.fullmatch(text):
                if path.relative_to(ROOT).as_posix().startswith(_WITH_REASONS):
                    yield from (each[1:] for each in text.split("; ") if each)


def source_messages() -> Catalog:
    found = Catalog()
    for path in (path for package in PACKAGES for path in sorted((ROOT / package).rglob("*.py"))):
        for message in messages_in(path):
            found.add(message, locations=[(path.relative_to(ROOT).as_posix(), 0)])
    return found


def update() -> None:
    with CATALOGUE.open("rb") as file:
        catalogue = read_po(file)
    catalogue.update(source_messages(), update_creation_date=False)
    with CATALOGUE.open("wb") as file:
        write_po(file, catalogue, width=120, ignore_obsolete=True, include_lineno=False, sort_by_file=True)


if __name__ == "__main__":
    update()
