import shutil
from pathlib import Path

import pytest

from tests.wakat.running.support import CONFIG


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
