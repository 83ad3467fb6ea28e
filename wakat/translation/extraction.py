"""Bring the catalogue up to date with the source: python -m wakat.translation.extraction"""

import ast
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

from wakat.translation.language import CATALOGUE

ROOT = Path(__file__).parents[2]
PACKAGES = ("wakat", "review", "estimation", "scrapers", "linkage")

_FAULTS = re.findall(r"class (\w+)", "".join(path.read_text("utf-8") for path in ROOT.glob("*/errors.py")))

MessageId = str | tuple[str, str]


def _strings(nodes: Iterable[ast.expr]) -> Iterator[str]:
    return (node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str))


def messages_in(path: Path) -> Iterator[MessageId]:
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        match node:
            case ast.Call(ast.Name("_" | "N_" | "say") | ast.Attribute(attr="say" | "__init__"), arguments):
                yield from _strings(arguments[:1])
            case ast.Call(ast.Name(name), arguments) if name in _FAULTS:
                yield from (text for text in _strings(arguments) if re.search(r"[a-z]{2}", re.sub("{.*?}", "", text)))
            case ast.Call(ast.Name("ngettext"), [ast.Constant(str(one)), ast.Constant(str(many)), *_]):
                yield one, many
            case ast.Call(ast.Name("counted"), [_, ast.Constant(str(one)), ast.Constant(str(many))]):
                yield f"{{count:,}} {one}", f"{{count:,}} {many}"
            case ast.keyword("help", ast.Constant(str(text))):
                yield from _prose(text)
            case ast.FunctionDef() if "Example: wakat" in (text := ast.get_docstring(node) or ""):
                yield from _prose(text)


def _prose(help: str) -> list[str]:
    return [each for each in help.split("\n\n") if not each.startswith("Example:")]


def source_messages() -> Catalog:
    catalogue = Catalog()
    for path in (path for package in PACKAGES for path in sorted((ROOT / package).rglob("*.py"))):
        for message in messages_in(path):
            catalogue.add(message, locations=[(path.relative_to(ROOT).as_posix(), 0)])
    return catalogue


def update() -> None:
    with CATALOGUE.open("rb") as file:
        catalogue = read_po(file)
    catalogue.update(source_messages(), update_creation_date=False)
    with CATALOGUE.open("wb") as file:
        write_po(file, catalogue, width=120, ignore_obsolete=True, include_lineno=False, sort_by_file=True)


if __name__ == "__main__":
    update()
