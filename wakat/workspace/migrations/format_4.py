"""Format 4: addresses, domains, KRS numbers and local units; renamed entities; candidates with typed evidence."""

import json

from sqlite_utils import Database

from wakat.workspace.migrations.format_1 import run_script

# Candidates held their reasons as phrases. The rest of those became their codes by taking underscores for spaces.
_CODES = {
    "name known for this entity": "known_name", "translated name fits": "translation_fits",
    "nearly the same name": "nearly_same_name", "shares a rare word": "rare_word", "same legal form": "same_form",
    "other legal form": "other_form", "only three initials fit": "only_initials", "other kind of body": "other_body",
    "other place in the name": "other_place", "ad's name has more words": "longer_in_ad",
    "register's name has more words": "longer_in_register", "only common words shared": "only_common_words",
    "listed twice in the register": "listed_twice", "unlikely at first sight": "pruned",
    "name fits": "nearly_same_name", "NIP in the ad's text": "nip_in_text", "may be an agency's": "may_be_agency",
    "found on the web": "found_on_web", "named in the data-protection clause": "named_in_clause",
    "may be an agency or a sister company": "may_be_agency_or_sister",
}  # fmt: skip


def _as_evidence(reasons: str) -> str:
    """One piece, of no stated weight."""
    codes = [_CODES.get(each[1:], each[1:].replace(" ", "_")) for each in reasons.split("; ") if each]
    kind = {"own_identifier": "identifier", "imported_alias": "alias"}.get("".join(codes[:1]), "name")
    return json.dumps([[kind, None, codes, ""]])


def fourth_format(db: Database) -> None:
    db.conn.create_function("as_evidence", 1, _as_evidence, deterministic=True)
    for table, columns in (
        ("entities", "street house_number postcode website email krs local_units"),
        ("mentions", "workplace employer_address website"),
        ("profiles", "address"),
    ):
        for column in columns.split():
            db.execute(f"ALTER TABLE {table} ADD COLUMN {column} TEXT NOT NULL DEFAULT ''")
    run_script(
        db,
        """
        CREATE INDEX entities_by_krs ON entities (krs) WHERE krs != '';
        DROP TABLE scores;
        ALTER TABLE candidates RENAME COLUMN reasons TO evidence;
        UPDATE candidates SET evidence = as_evidence(evidence);
        CREATE TABLE renamed (id INTEGER PRIMARY KEY);  -- rows of `entities` whose entity has another name in another
        INSERT INTO renamed SELECT id FROM entities AS own WHERE (SELECT count(*) > 1 FROM editions) AND (
            EXISTS (SELECT 1 FROM entities WHERE regon = own.regon AND regon != '' AND name != own.name)
            OR regon = '' AND EXISTS (
                SELECT 1 FROM entities WHERE nip = own.nip AND nip != '' AND regon = '' AND name != own.name
            )
        )
        """,
    )
