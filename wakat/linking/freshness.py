"""Telling, without reading any employer, that linking an edition again would change nothing."""

from linkage.blocking.index import INDEX_VERSION
from linkage.deciding.outcome import Thresholds
from review import log
from wakat import __version__
from wakat.workspace.database import Connection
from wakat.workspace.settings import set_setting, setting


def inputs_of(db: Connection, model: str, thresholds: Thresholds) -> str:
    """Changes with anything that links rest on. Decisions count, since they teach names."""
    return repr((__version__, INDEX_VERSION, model, thresholds, setting(db, "facts"), log.length(db)))


def is_fresh(db: Connection, edition: int, inputs: str) -> bool:
    return bool(setting(db, f"inputs {edition}") == inputs)


def note_inputs(db: Connection, edition: int, inputs: str) -> None:
    """A run over only some of the employers gives "", which is never fresh."""
    set_setting(db, f"inputs {edition}", inputs)
