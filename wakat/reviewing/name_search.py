"""Looking a clerk's words up in the matcher's index, which is loaded only once the first card is on the screen."""

from collections.abc import Callable
from contextlib import closing, suppress
from threading import Lock
from typing import TYPE_CHECKING

from linkage.errors import UserError
from linkage.text.places import Place
from wakat.workspace.connections import connect
from wakat.workspace.database import Connection, path_of
from wakat.workspace.register.editions import Edition

if TYPE_CHECKING:
    from linkage.blocking.index import Index

_MOST_FOUND = 10


class NameSearch:
    def __init__(self) -> None:
        self._indexes, self._loading = dict[str, "Index"](), Lock()

    def _index(self, db: Connection, edition: Edition) -> "Index":
        from wakat.workspace.register.stored_index import index_of

        with self._loading:
            if edition.digest not in self._indexes:
                self._indexes[edition.digest] = index_of(db, edition)
            return self._indexes[edition.digest]

    def rows_like(self, db: Connection, edition: Edition, name: str, place: Place) -> list[int]:
        import pandas as pd

        from linkage.blocking.candidates import find_candidates
        from linkage.blocking.placed_names import PlacedNames

        query = PlacedNames.of(pd.DataFrame({"name": [name], "province": place.province, "town": place.town}))
        return list(find_candidates(query, self._index(db, edition), _MOST_FOUND).row.tolist())

    def preparing(self, db: Connection, edition: Edition) -> Callable[[], None]:
        path = path_of(db)

        def prepare() -> None:
            # A fault will be met again, and told, when the clerk searches.
            with suppress(OSError, UserError), closing(connect(path)) as thread_db:
                self.rows_like(thread_db, edition, "alfa", Place())

        return prepare
