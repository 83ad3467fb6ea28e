import doctest
import re
import shlex

import nbformat
import pytest
import typer
from nbclient import NotebookClient

import estimation
import linkage
from tests.support import ROOT
from wakat.cli import app

PAGES = [*sorted(ROOT.glob("README*.md")), *sorted((ROOT / "docs").glob("*.md"))]
REFERENCE = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")


def leaves(command, path="wakat"):
    if not hasattr(command, "commands"):
        return {path: command}
    return {
        name: leaf for word, each in command.commands.items() for name, leaf in leaves(each, f"{path} {word}").items()
    }


COMMANDS = leaves(typer.main.get_command(app))


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_flag_is_documented(name):
    options = [each for each in COMMANDS[name].params if each.opts[0].startswith("-")]
    assert f"`{name}" in REFERENCE and all(each.help for each in options)
    variables = [each.envvar for each in options if each.envvar]
    assert [
        word for word in [*(each.opts[0] for each in options), *variables] if not re.search(f"`{word}[` ]", REFERENCE)
    ] == []


@pytest.mark.parametrize("name", COMMANDS)
def test_every_commands_help_has_an_example_that_parses(wakat, name):
    assert "Example: wakat" in wakat(*name.split()[1:], "--help").out
    example = shlex.split(re.search(r"Example: wakat (?:--db \S+ )?(.*)", COMMANDS[name].help)[1])
    assert example[: name.count(" ")] == name.split()[1:]
    COMMANDS[name].make_context(name, example[name.count(" ") :])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
        headings = re.findall(r"^#+ (.*)", (page.parent / path).read_text("utf-8", "replace"), re.MULTILINE)
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_librarys_examples_run():
    result = doctest.testfile(str(ROOT / "docs" / "library.md"), module_relative=False, encoding="utf-8")
    assert result.attempted > 10 and not result.failed


@pytest.mark.parametrize("name", ["wakat", "wakat import", *COMMANDS])
def test_every_commands_help_is_polish_when_asked(wakat, name):
    shown = wakat(*name.split()[1:], "--help", "--lang", "pl").out
    assert shown.startswith("Użycie:") and "Przykład: wakat" in shown
    assert re.findall(r"\b(?:the|and|is|of|with|else|default|required|Options|Show|var)\b(?![-_])", shown) == []


def test_the_notebook_runs_on_the_public_functions_and_finds_the_truth(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "docs" / "first-estimate.ipynb", 4)
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    assert not re.search(r"from (?:linkage|estimation)|import (?:wakat|review|scrapers)", code)
    assert set(re.findall(r"\b(?:linkage|estimation)\.(\w+)", code)) <= {*linkage.__all__, *estimation.__all__}
    notebook.cells.append(
        nbformat.v4.new_code_cell("print(((table.estimate - pd.Series(truth)) / table.se).abs().max())")
    )
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    *_others, plot, check = notebook.cells
    assert "image/png" in plot.outputs[-1].data and float(check.outputs[0].text) < 3
