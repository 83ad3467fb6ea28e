"""Each table has one owner, so that changing a table takes reading one file."""

import ast
import re
from pathlib import Path

from wakat.workspace.database import open_workspace

ROOT = Path(__file__).parents[1]
OWNERS = {
    "review/worklists/audits.py": "audits audit_items audit_findings",
    "review/worklists/flags.py": "flags",
    "review/worklists/leases.py": "leases",
    "review/log.py": "decisions",
    "wakat/collecting/lookup_cache.py": "answers lookups leads",
    "wakat/collecting/quotas.py": "calls",
    "wakat/importing/aliases.py": "aliases",
    "wakat/workspace/revisions.py": "revisions revision_tables",
    "wakat/workspace/ad_versions.py": "ad_versions sightings",
    "wakat/workspace/survey.py": "survey survey_domains",
    "wakat/workspace/ads.py": "ads descriptions",
    "wakat/workspace/register/editions.py": "editions",
    "wakat/workspace/employers.py": "mentions",
    "wakat/workspace/register/entities.py": "entities shared_rows fingerprints other_names renamed",
    "wakat/workspace/register/frames.py": "frames frame_members",
    "wakat/workspace/imports.py": "imports set_aside",
    "wakat/workspace/links.py": "links candidates mention_links former_keys",
    "wakat/workspace/pages.py": "pages kept_offers profiles",
    "wakat/workspace/settings.py": "settings",
    "wakat/workspace/source_files.py": "source_files readings",
}
NAMED_JOINS = {("wakat/workspace/ads.py", "ad_versions"), ("wakat/workspace/register/frames.py", "entities")}
MIGRATIONS = ("wakat/workspace/migrations", "review/tables.py")
OWNED = {(path, table) for path, tables in OWNERS.items() for table in tables.split()}


def test_every_table_has_an_owner(tmp_path):
    with open_workspace(tmp_path / "wakat.db", create=True) as db:
        names = {name for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
    assert {name for name in names if not name.startswith(("_", "sqlite_", "entity_search"))} == {t for _, t in OWNED}


def test_only_its_owner_names_a_table():
    tables = "|".join(table for _, table in OWNED)
    in_sql = re.compile(rf"\b(?:FROM|JOIN|INTO|UPDATE) ({tables})\b|^({tables}) WHERE")
    used = {
        (path.relative_to(ROOT).as_posix(), first or second)
        for package in ("wakat", "review", "scrapers")
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        for first, second in in_sql.findall(node.value)
    }
    assert {(path, table) for path, table in used if not path.startswith(MIGRATIONS)} == OWNED | NAMED_JOINS


def test_no_two_classes_have_one_name():
    sources = (
        path
        for package in ("wakat", "review", "estimation", "scrapers", "linkage")
        for path in (ROOT / package).rglob("*.py")
    )
    names = [name for path in sources for name in re.findall(r"^class (\w+)", path.read_text("utf-8"), re.MULTILINE)]
    assert len(names) > 100 and sorted({name for name in names if names.count(name) > 1}) == []
