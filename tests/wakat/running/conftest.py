import shutil
from pathlib import Path

import pytest

from tests.wakat.running.support import CONFIG, run


@pytest.fixture
def delivered(wakat, market):
    """The market's files and a wakat.toml, with no workspace yet."""
    Path("in").mkdir()
    for name in ("register", "cbop", "pracuj"):
        shutil.copy(market[0] / f"{name}.csv", "in")
    Path("wakat.toml").write_text(CONFIG)
    return wakat


@pytest.fixture
def configured(delivered, linked):
    """The same, with the files imported and linked by hand."""
    return linked


@pytest.fixture
def after_a_run(configured, built_once):
    return advanced(configured, built_once, "after-a-run", run)


@pytest.fixture
def closed_twice(configured, built_once):
    """The first two quarters are closed."""
    return advanced(configured, built_once, "closed", lambda: [configured("close", q) for q in ("2018Q1", "2018Q2")])


def advanced(wakat, built_once, name, step):
    start = Path.cwd()

    def build():
        shutil.copytree(start, ".", dirs_exist_ok=True)
        step()

    shutil.copytree(built_once(name, build)[0], ".", dirs_exist_ok=True)
    return wakat
