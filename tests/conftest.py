import os
import pickle
import shutil
from contextlib import ExitStack, chdir, contextmanager
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from scrapers.browser import find_programs
from scrapers.errors import ScrapeError
from tests.sites.server import serving
from tests.sites.world import ADDRESSES, PARTNER, World
from tests.support import REGISTER, SMALL_MARKET, Shell, ad, scaled
from wakat.demo.market import write_market
from wakat.system import may_write
from wakat.workspace import connections
from wakat.workspace.database import open_workspace

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=scaled(40),
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


os.environ.pop("WAKAT_LANG", None)
os.environ.pop("WAKAT_DB", None)


@pytest.fixture
def wakat(tmp_path, monkeypatch):
    """The command, run in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    return Shell()


@pytest.fixture(scope="session")
def built_once(tmp_path_factory):
    """Gives the folder in which `build` has run, and what it returned. All the workers share it, so only read it."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base

    def built(name, build):
        folder, result = base / f"built-{name}", base / f"built-{name}.pickle"
        with FileLock(base / f"built-{name}.lock"):
            if not result.exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                with chdir(folder):
                    result.write_bytes(pickle.dumps(build()))
        return folder, pickle.loads(result.read_bytes())

    return built


@pytest.fixture(scope="session")
def market(built_once):
    """A small simulated market, imported and linked: its folder and its truth."""

    def build():
        truth = write_market(Path.cwd(), 1, SMALL_MARKET)
        for kind in ("register", "cbop", "pracuj", "survey"):
            Shell()("import", kind, Path.cwd() / f"{kind}.csv")
        Shell()("link")
        return truth

    return built_once("market", build)


@pytest.fixture(autouse=True)
def plots_left_blank(request, monkeypatch):
    """Drawing takes most of a page's time, so only the tests that look at plots draw them."""
    if not {"chromium", "plots"} & {*request.fixturenames}:
        monkeypatch.setattr("wakat.reporting.documents.page.svg_address", lambda draw: "data:,")


@pytest.fixture
def plots():
    """Pages get their plots."""


@pytest.fixture
def linked(wakat, market):
    """The command, run beside a copy of the market's workspace."""
    for path in (market[0] / "wakat.db", *market[0].glob("wakat.db-index-*")):
        shutil.copy(path, ".")
    return wakat


@pytest.fixture
def connect():
    """Opens connections to the folder's workspace, and closes them after the test."""
    with ExitStack() as stack:
        yield lambda path="wakat.db": stack.enter_context(open_workspace(Path(path)))


@pytest.fixture
def read_only(monkeypatch):
    """Within it the folder cannot be written, as far as wakat can tell. Permissions would not bind root."""

    @contextmanager
    def mounted():
        folder = Path().resolve()
        with monkeypatch.context() as patch:
            patch.setattr(connections, "may_write", lambda path: path.resolve() != folder and may_write(path))
            yield

    return mounted


@pytest.fixture(scope="session")
def doubtful_folder(tmp_path_factory):
    names = ["Dublex sp. z o.o."] * 3 + ["DUBLEX"] * 2 + ["PPHU Dublex", "Kreskopol Sp. z o.o.", "Qwyjx"]
    with chdir(folder := tmp_path_factory.mktemp("doubtful")):
        Shell().load("register", REGISTER)
        Shell().load("pracuj", [ad(number, name) for number, name in enumerate(names)])
        Shell()("link")
    return folder


@pytest.fixture
def doubtful(wakat, doubtful_folder):
    """Three employers await review, each between the two Dublexes, and Kreskopol is linked."""
    shutil.copytree(doubtful_folder, ".", dirs_exist_ok=True)
    return wakat


@pytest.fixture
def web(wakat, monkeypatch):
    """All the outside services on loopback, and every address that wakat knows pointed at them."""
    with serving(World()) as world:
        for name, path in ADDRESSES.items():
            monkeypatch.setenv(f"WAKAT_{name}_URL", world.url + path)
        for name in ("WAKAT_REGON_KEY", "WAKAT_SEARCH_URL"):
            monkeypatch.delenv(name, raising=False)
        for name, value in {"WAKAT_DELAY": "0", "WAKAT_CBOP_PARTNER": PARTNER, "no_proxy": "*"}.items():
            monkeypatch.setenv(name, value)
        yield world


@pytest.fixture
def chromium():
    try:
        find_programs()
    except ScrapeError as error:
        (pytest.fail if os.environ.get("WAKAT_REQUIRE_BROWSER") else pytest.skip)(str(error))
