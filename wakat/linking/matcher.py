"""The matcher as a workspace has set it up: its index, model and thresholds."""

import pandas as pd

from linkage.blocking.index import Index
from linkage.messages import _
from linkage.scoring.model import MatchModel, shipped_model
from wakat.terminal import progress
from wakat.workspace.database import Connection
from wakat.workspace.register import stored_index
from wakat.workspace.register.editions import Edition
from wakat.workspace.register.frames import frames_of, members_in
from wakat.workspace.settings import setting


def index_of(db: Connection, edition: Edition) -> Index:
    """An entity is taken to be in the frame if it is in any that serves the edition's ads."""
    with progress(_("Indexing the register")):
        index = stored_index.index_of(db, edition)
        members = [members_in(db, frame, edition) for frame in frames_of(db, edition)]
        return index.with_frame(pd.concat(members).drop_duplicates("row", keep="last")) if members else index


def model_of(db: Connection) -> MatchModel:
    return MatchModel(setting(db, "model")) if setting(db, "model") and not has_outdated_model(db) else shipped_model()


def has_outdated_model(db: Connection) -> bool:
    """Whether `train` added its trees to the weights of another release, whose features were not today's."""
    return bool(setting(db, "model")) and setting(db, "model built on") != shipped_model().version


def links_from(db: Connection, edition: Edition) -> float | None:
    """The threshold of the edition's last run."""
    limit: float | None = setting(db, f"links from {edition.id}")
    return limit
