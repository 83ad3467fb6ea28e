import ast
import re
from string import Formatter

import pytest
from babel.messages.pofile import read_po
from hypothesis import given
from hypothesis import strategies as st

from linkage.evidence.explaining import FINDINGS
from linkage.messages import _, counted, figure, from_stored, joined, period_name
from wakat.translation.extraction import PACKAGES, ROOT, source_messages
from wakat.translation.language import CATALOGUE, translator

POLISH = translator("pl")
SINKS = {"say", "warn", "progress", "show_table", "ReportTable", "Picture", "BadParameter"}


@pytest.fixture(scope="module")
def catalogue():
    with CATALOGUE.open("rb") as file:
        return {message.id: message for message in read_po(file) if message.id}


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def fields(text):
    return {(name, spec.replace("quarter", "")) for _text, name, spec, _flag in Formatter().parse(text) if name}


def test_no_translation_is_missing_or_stale(catalogue):
    """After a change, run `python -m wakat.translation.extraction` and fill in wakat/translation/pl.po."""
    assert {message.id for message in source_messages() if message.id} == set(catalogue)
    assert {each.words for each in FINDINGS.values()} <= set(catalogue)
    assert [key for key, each in catalogue.items() if each.fuzzy or not all(forms(each.string))] == []


def test_a_translation_keeps_the_values_and_the_flags(catalogue):
    for key, message in catalogue.items():
        english = forms(key)[-1]
        for polish in forms(message.string):
            assert fields(polish) == fields(english), polish
            assert set(re.findall(r"--[a-z-]+|WAKAT_\w+", polish)) == set(re.findall(r"--[a-z-]+|WAKAT_\w+", english))


def unmarked(node):
    if isinstance(node, ast.Call):
        return
    if isinstance(node, ast.Constant) and re.search(r"[a-z]{2} [a-z]{2}", str(node.value)):
        yield node.value
    for child in ast.iter_child_nodes(node):
        yield from unmarked(child)


def test_no_prose_reaches_a_reader_without_passing_the_catalogue():
    found = [
        (path.name, text)
        for package in PACKAGES
        for path in (ROOT / package).rglob("*.py")
        if path.parent.name != "ui"
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func).removeprefix("typer.") in SINKS
        for argument in node.args
        for text in unmarked(argument)
        if not text.strip().startswith(("wakat ", "$ wakat"))
    ]
    assert found == []


@pytest.mark.parametrize(
    ("count", "polish"),
    [(0, "0 podmiotów"), (1, "1 podmiot"), (3, "3 podmioty"), (12, "12 podmiotów"), (22, "22 podmioty"),
     (101, "101 podmiotów"), (73237, "73 237 podmiotów")],
)  # fmt: skip
def test_plurals_and_numbers(count, polish):
    assert POLISH.show(counted(count, "entity", "entities")).replace("\xa0", " ") == polish


def test_quarters_and_fractions():
    shown = POLISH.show(joined([period_name("2018Q1"), period_name("2019Q4"), figure(0.125, ".1%")], "; "))
    assert shown.replace("\xa0", " ") == "I kw. 2018; IV kw. 2019; 12,5%"


@given(st.text() | st.sampled_from(["Estimate", "{error}", "2018Q1", "1,234.5"]))
def test_the_users_text_is_never_translated_or_read_as_a_template(text):
    message = _("Error: {error}", error=text)
    assert message == f"Error: {text}" and POLISH.show(text) == text
    assert POLISH.show(message) == POLISH.show(from_stored(message.to_stored())) == f"Błąd: {text}"
