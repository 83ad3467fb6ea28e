import shutil

import pytest
from hypothesis import HealthCheck, settings

from tests.support import SMALL_MARKET, Shell, call
from wakat.demo.market import write_market

settings.register_profile(
    "seeded", derandomize=True, max_examples=60, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def wakat(tmp_path, monkeypatch):
    """The command, run in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("WAKAT_DB", raising=False)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    return Shell()


@pytest.fixture(scope="session")
def market(tmp_path_factory):
    """A small simulated market, imported and linked: its folder and its truth."""
    folder = tmp_path_factory.mktemp("market")
    truth = write_market(folder, 1, SMALL_MARKET)
    for kind in ("register", "cbop", "pracuj", "survey"):
        assert call("--db", folder / "wakat.db", "import", kind, folder / f"{kind}.csv").code == 0
    assert call("--db", folder / "wakat.db", "link").code == 0
    return folder, truth


@pytest.fixture
def linked(wakat, market):
    """The command, run beside a copy of the market's workspace."""
    shutil.copy(market[0] / "wakat.db", "wakat.db")
    return wakat
