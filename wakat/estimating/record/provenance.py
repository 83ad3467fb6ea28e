"""All that a quarter's figure rests on, beside its settings."""

import platform
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import NamedTuple

from estimation.settings import Settings
from review import log
from review.worklists import audits
from wakat import __version__
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.workspace.database import Connection
from wakat.workspace.imports import all_imports
from wakat.workspace.links import model_versions
from wakat.workspace.pages import PageTotal, page_totals
from wakat.workspace.register.editions import editions_labelled, serving
from wakat.workspace.register.frames import frame_serving, nace_version_in
from wakat.workspace.settings import setting


class ImportedFile(NamedTuple):
    number: int
    kind: str
    name: str
    sha256: str


class AuditSummary(NamedTuple):
    drawn_on: str
    checked: int


@dataclass(frozen=True)
class Provenance:
    imports: list[ImportedFile]  # All those in force.
    edition: str  # Its label.
    edition_imports: list[int]
    frame_import: int | None
    nace_version: str
    model: str
    links_from: float | None
    decisions: int  # The length of the clerks' log.
    audit: AuditSummary | None
    answers_digest: str | None  # Of the survey's answers that were used. "" for none, and None if it is not known.
    pages: list[PageTotal]
    versions: str

    def files(self, numbers: list[int]) -> list[str]:
        return list(dict.fromkeys(file.name for file in self.imports if file.number in numbers))

    @property
    def is_gathered(self) -> bool:
        return self.edition.endswith(log.GATHERED)


@cache
def versions() -> str:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "pandas", "scipy", "lightgbm"))
    return f"wakat {__version__}, Python {platform.python_version()}, {libraries}"


def provenance_of(db: Connection, quarter: int, settings: Settings, answers_digest: str) -> Provenance:
    edition, frame = serving(db, quarter), frame_serving(db, quarter)
    in_force = [record for record in all_imports(db) if not record.withdrawn_at]
    same_register = editions_labelled(db, edition.label) if edition else []
    audit = audits.audit_in_use(SqliteReviewStore(db), quarter, settings.strata, settings.max_age)
    return Provenance(
        imports=[ImportedFile(record.id, record.kind, record.file, record.sha256) for record in in_force],
        edition=edition.label if edition else "",
        edition_imports=[record.id for record in in_force if record.edition in same_register],
        frame_import=frame.id if frame else None,
        nace_version=nace_version_in(db, quarter),
        model=", ".join(model_versions(db, edition.id) if edition else ()),
        links_from=setting(db, f"links from {edition.id}") if edition else None,
        decisions=log.length(db),
        audit=AuditSummary(audit.drawn_at[:10], len(audits.checked_items(db, audit.id))) if audit else None,
        answers_digest=answers_digest,
        pages=page_totals(db),
        versions=versions(),
    )
